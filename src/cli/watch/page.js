// The preview page: asks for news, and lets the picture be zoomed and moved.

/** @typedef {{version: number, picture: number, name: string, messages: string, hasFailed: boolean, isBuilding: boolean}} State */

/** @param {string} id */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
const stage = element("stage");
const picture = /** @type {HTMLImageElement} */ (element("picture"));

/** Until the picture is moved by hand, it follows the window's size. */
let view = { x: 0, y: 0, scale: 1, isFitted: true };

function place() {
  if (view.isFitted && picture.naturalWidth > 0) {
    const { naturalWidth: width, naturalHeight: height } = picture;
    const scale = Math.min(stage.clientWidth / width, stage.clientHeight / height);
    view = { x: (stage.clientWidth - width * scale) / 2, y: (stage.clientHeight - height * scale) / 2, scale, isFitted: true };
  }
  picture.style.transform = `translate(${view.x}px, ${view.y}px) scale(${view.scale})`;
  picture.style.imageRendering = view.scale > 3 ? "pixelated" : "auto";
  element("zoom").textContent = `${Math.round(100 * view.scale)}%`;
}

stage.addEventListener("wheel", (event) => {
  event.preventDefault();
  const scale = Math.min(64, Math.max(0.01, view.scale * Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002))));
  const factor = scale / view.scale;
  view = { x: event.x + (view.x - event.x) * factor, y: event.y + (view.y - event.y) * factor, scale, isFitted: false };
  place();
});
stage.addEventListener("pointerdown", (event) => stage.setPointerCapture(event.pointerId));
stage.addEventListener("pointermove", (event) => {
  if (stage.hasPointerCapture(event.pointerId)) {
    view = { ...view, x: view.x + event.movementX, y: view.y + event.movementY, isFitted: false };
    place();
  }
});
stage.addEventListener("dblclick", () => {
  view.isFitted = true;
  place();
});
addEventListener("resize", place);
picture.addEventListener("load", () => {
  picture.hidden = false;
  place();
});

/** @param {State} state @param {State | undefined} before */
function show(state, before) {
  if (state.picture > 0 && state.picture !== before?.picture) {
    picture.src = `picture.png?${Date.now()}`;
  }
  document.title = element("name").textContent = state.name;
  document.body.classList.toggle("failed", state.hasFailed);
  element("messages").textContent = state.messages.trimEnd();
  element("messages").hidden = !state.messages;
  element("status").textContent = state.isBuilding ? "building…" : state.hasFailed ? "not built" : "up to date";
}

/** @type {State | undefined} */
let shown;
for (;;) {
  try {
    /** @type {State} */
    const state = await (await fetch(`?after=${shown?.version}`)).json();
    show(state, shown);
    shown = state;
  } catch {
    element("status").textContent = "frac watch has stopped";
    shown = undefined;
    await new Promise((resume) => setTimeout(resume, 1000));
  }
}
