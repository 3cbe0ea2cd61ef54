// Shows the picture, and turns drags and scrolling on it into a change of view.

import { element, onDrag } from "./dom.js";
import { movedCamera, movedPlane, placeWithin, roundedCamera } from "./navigation.js";
import { change, request } from "./connection.js";

/** @import { Orbit, Picture, Plane } from "./connection.js" */

const [stage, frame] = [element("stage"), element("frame")];
const image = /** @type {HTMLImageElement} */ (element("picture"));

/** The view of a picture whose scene cannot state another. Such a picture is only magnified. @type {Plane} */
const WHOLE = { kind: "plane", center: ["0", "0"], decades: 0, angle: 0 };

/** The view of the picture that is shown. @type {Orbit | Plane} */
let shown = WHOLE;
let magnified = WHOLE;
/** The camera before its digits were rounded off, so that small moves add up. @type {WeakMap<Orbit, Orbit>} */
const exact = new WeakMap();

function wanted() {
  const view = request.changes.view?.view;
  return shown === WHOLE ? magnified : view?.kind === shown.kind ? view : shown;
}

/** Until a flat picture has been drawn again, the old one is moved to where it belongs. */
function place() {
  const view = wanted();
  const { place, scale } = shown.kind === "plane" && view.kind === "plane" ? placeWithin(shown, view) : { place: [0, 0], scale: 1 };
  const half = Math.min(frame.clientWidth, frame.clientHeight) / 2;
  image.style.transform = `translate(${place[0] * half}px, ${-place[1] * half}px) scale(${scale})`;
  image.style.imageRendering = shown === WHOLE && scale > 3 ? "pixelated" : "auto";
  element("hint").textContent =
    shown.kind === "orbit" ? "drag to orbit, shift-drag to slide, scroll to move closer" : "drag to move, scroll to zoom";
}

/** @param {Orbit | Plane} view */
function look(view) {
  if (view.kind === "orbit") {
    const written = roundedCamera(view);
    exact.set(written, view);
    change("view", { view: written });
  } else if (view.window) change("view", { view });
  else magnified = view;
  place();
}

export function resetView() {
  magnified = WHOLE;
  if (request.changes.view) change("view");
  place();
}

onDrag(stage, (right, down, event) => {
  const view = wanted();
  const half = Math.min(frame.clientWidth, frame.clientHeight) / 2;
  if (view.kind === "plane") return look(movedPlane(view, [-right / half, down / half], 1));
  const slide = [-right, down].map((part) => (2 * part) / frame.clientHeight);
  const move = event.shiftKey || event.buttons > 1 ? { slide } : { around: -right / half, up: down / half };
  look(movedCamera(exact.get(view) ?? view, move));
});

stage.addEventListener("wheel", (event) => {
  event.preventDefault();
  const view = wanted();
  const factor = Math.exp(Math.max(-2, Math.min(2, event.deltaY * (event.deltaMode ? 0.05 : 0.002))));
  if (view.kind === "orbit") return look(movedCamera(exact.get(view) ?? view, { factor: Math.sqrt(factor) }));
  // What lies under the pointer stays there.
  const box = frame.getBoundingClientRect();
  const pointer = [event.x - box.x - box.width / 2, box.y + box.height / 2 - event.y];
  look(movedPlane(view, pointer.map((part) => (2 * part * (1 - factor)) / Math.min(box.width, box.height)), factor));
});
stage.addEventListener("contextmenu", (event) => shown.kind === "orbit" && event.preventDefault());
stage.addEventListener("dblclick", resetView);
new ResizeObserver(place).observe(frame);

/** @param {Picture} picture */
export function showPicture({ png, size, navigation }) {
  // A picture that was read from an output says nothing of its view, which is that of its drafts.
  const view = navigation === undefined ? shown : (navigation ?? WHOLE);
  image.onload = () => {
    shown = view;
    frame.style.setProperty("--aspect", `${size[0] / size[1]}`);
    image.hidden = false;
    place();
  };
  image.src = `data:image/png;base64,${png}`;
}
