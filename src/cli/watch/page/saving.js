// The two ways out of the page: the changed lines as text, and a download in any format.

import { create, element, field } from "./dom.js";
import { post, request } from "./connection.js";

/** @import { Description } from "./connection.js" */

const [copy, format, save] = [field("copy"), field("format"), field("save")];
const sourceOption = create("option", { value: "frac" }, "frac – The scene's text, with the changes");

/** @type {Description | undefined} */
let described;
let stem = "scene";
/** Stops the download that is under way. @type {AbortController | undefined} */
let download;

/** @param {Description} description @param {string} path */
export function showChanges(description, path) {
  const { lines, text } = description;
  if (JSON.stringify(lines) !== JSON.stringify(described?.lines)) {
    element("lines").replaceChildren(...lines.map(([value, line]) => create("li", { value }, line)));
    copy.textContent = "Copy";
  }
  [described, stem] = [description, path.replace(/^.*[/\\]|\.[^.]*$/g, "")];
  element("lines").hidden = copy.disabled = lines.length === 0;
  element("no-lines").hidden = lines.length > 0;
  element("values").hidden = element("changes").hidden = sourceOption.disabled = text === null;
}

copy.addEventListener("click", async () => {
  try {
    await navigator.clipboard.writeText(described?.lines.map(([, line]) => `${line}\n`).join("") ?? "");
    copy.textContent = "Copied";
  } catch {
    // A page from another machine has no access to the clipboard.
    getSelection()?.selectAllChildren(element("lines"));
    copy.textContent = "Press Ctrl-C";
  }
});

/** @param {Blob} content @param {string} name */
function offer(content, name) {
  const href = URL.createObjectURL(content);
  create("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Returns what there is to say about it. @param {AbortSignal} signal */
async function saveAs(signal) {
  if (format.value === "frac") {
    offer(new Blob([described?.text ?? ""]), `${stem}.frac`);
    return "";
  }
  const parts = await (await post(`download?${format.value}`, request, signal)).formData();
  if (parts.has("errors")) return String(parts.get("errors"));
  for (const file of /** @type {File[]} */ (parts.getAll("file"))) {
    offer(new Blob([file]), decodeURIComponent(file.name));
  }
  return String(parts.get("warnings"));
}

save.addEventListener("click", async () => {
  if (download) return download.abort();
  const { signal } = (download = new AbortController());
  save.textContent = "Cancel";
  const said = await saveAs(signal).catch(() => (signal.aborted ? "" : "The build was stopped. It may have run out of memory."));
  [download, save.textContent] = [undefined, "Save"];
  element("saved").textContent = said;
  element("saved").hidden = !said;
});

fetch("formats")
  .then((answer) => answer.json())
  .then((/** @type {string[][]} */ formats) => {
    const options = formats.map(([value, help]) => create("option", { value, selected: value === "png" }, `${value} – ${help}`));
    format.append(...options, sourceOption);
  });
