// A slider, a colour picker or a switch for each top-level `let`.

import { create, element } from "./dom.js";
import { change, request } from "./connection.js";

/** @import { Control, Value } from "./connection.js" */
/** @typedef {{node: HTMLElement, show: (value: Value) => void}} Row */

/** By the control's text in the file, so that a row keeps its range until that changes. @type {Map<string, Row>} */
let rows = new Map();

/**
 * A slider, and beside it a box that takes any number.
 * @param {string} label @param {number[]} range @param {boolean} isWhole @param {(value: number) => void} set
 */
export function slider(label, [low, high], isWhole, set) {
  const step = isWhole ? 1 : 10 ** Math.floor(Math.log10((high - low) / 200));
  const track = create("input", { type: "range", min: `${low}`, max: `${high}`, step: `${step}`, ariaLabel: label });
  const box = create("input", { type: "number", step: isWhole ? "1" : "any", ariaLabel: label });
  for (const [input, other] of [[track, box], [box, track]]) {
    input.addEventListener("input", () => {
      if (!Number.isFinite(input.valueAsNumber)) return;
      other.value = input.value;
      set(input.valueAsNumber);
    });
  }
  /** @param {number} value */
  const show = (value) => {
    track.value = `${value}`;
    // What is being typed may not be a number yet.
    if (document.activeElement !== box) box.value = `${Number(value.toPrecision(8))}`;
  };
  return { inputs: [track, box], show };
}

/** Without a stated range, a slider reaches to about twice the value. @param {number[]} parts @param {boolean} isWhole */
function usualRange(parts, isWhole) {
  const most = Number((2 * Math.max(...parts.map(Math.abs))).toPrecision(2)) || 1;
  const reach = isWhole ? Math.max(most, 4) : most;
  return [parts.length > 1 || parts[0] < 0 ? -reach : 0, reach];
}

/** @param {Value} value @returns {number[]} */
const partsOf = (value) => Object.values(value).flat().map(Number);

/** @param {Control} control @returns {Row} */
function row({ name, value, comment, range, isWhole }) {
  /** @param {Value} value */
  const set = (value) => change(`let ${name}`, { let: { name, value } });
  const node = create("div", { className: "control" }, create("header", {}, create("b", {}, name), create("small", {}, comment)));
  let parts = partsOf(value);
  if ("truth" in value) {
    const input = create("input", { type: "checkbox", role: "switch", ariaLabel: name, oninput: () => set({ truth: input.checked }) });
    node.append(input);
    return { node, show: (value) => (input.checked = partsOf(value)[0] > 0) };
  }
  if ("color" in value) {
    // A picker has no opacity, so that is kept, unless the colour was `none`.
    const picked = () => [...[1, 3, 5].map((at) => parseInt(input.value.slice(at, at + 2), 16)), parts[3] || 255];
    const input = create("input", { type: "color", ariaLabel: name, oninput: () => set({ color: picked() }) });
    node.append(input);
    /** @param {number} part */
    const digits = (part) => part.toString(16).padStart(2, "0");
    return { node, show: (value) => (input.value = `#${partsOf(value).slice(0, 3).map(digits).join("")}`) };
  }
  const axes = "point" in value ? ["x", "y", "z"] : ["real", "i", "j", "k"];
  const sliders = parts.map((_, index) =>
    slider(parts.length > 1 ? `${name} ${axes[index]}` : name, range ?? usualRange(parts, isWhole), isWhole, (part) => {
      parts = parts.with(index, part);
      set("number" in value ? { number: part } : "point" in value ? { point: parts } : { quaternion: parts });
    }),
  );
  node.append(...sliders.flatMap(({ inputs }, index) => (parts.length > 1 ? [create("span", {}, axes[index]), ...inputs] : inputs)));
  return { node, show: (value) => (parts = sliders.map((_, index) => partsOf(value)[index] ?? 0)).forEach((part, index) => sliders[index].show(part)) };
}

/** @param {Control[]} controls */
export function showControls(controls) {
  const known = rows;
  rows = new Map();
  for (const control of controls) {
    const { name, value, written, comment, range } = control;
    const key = JSON.stringify([name, written, comment, range, Object.keys(value)]);
    const own = known.get(key) ?? row(control);
    const changed = request.changes[`let ${name}`]?.let?.value;
    own.show(changed ?? value);
    own.node.classList.toggle("changed", Boolean(changed));
    rows.set(key, own);
  }
  // Putting a row in again would end a drag on it.
  if ([...rows.keys()].join() !== [...known.keys()].join()) {
    element("controls").replaceChildren(...[...rows.values()].map(({ node }) => node));
  }
  element("no-controls").hidden = controls.length > 0;
}
