// The view from above, on which a terrain's control points are dragged.

import { slider } from "./controls.js";
import { create, element, field, onDrag, rounded } from "./dom.js";
import { change, request, send } from "./connection.js";

/** @import { Handles, Picture, Plan, PointList } from "./connection.js" */

const frame = element("plan-frame");
const image = /** @type {HTMLImageElement} */ (element("plan"));
const toggle = field("shows-plan");

/** @type {Handles[]} */
let all = [];
/** A button for each point of each list. @type {HTMLElement[][]} */
let buttons = [];
/** Shows the height of the point that is chosen. */
let showHeight = () => {};

/** @param {PointList} list */
const keyOf = (list) => `points ${list.terrain} ${list.property}`;

/** A list as the page has changed it. @param {number} number */
function listOf(number) {
  const { list } = all[number];
  const changed = request.changes[keyOf(list)]?.points?.points ?? [];
  // The other points are as the file has them, which a save may have changed.
  const points = list.points.map((point, index) => (changed[index]?.isMoved || changed[index]?.isRaised ? changed[index] : point));
  return { ...list, points };
}

/** @param {number} number @param {number} index @param {Partial<PointList["points"][0]>} news */
function setPoint(number, index, news) {
  const list = listOf(number);
  change(keyOf(list), { points: { ...list, points: list.points.with(index, { ...list.points[index], ...news }) } });
  showPlan();
}

/** Moves a point across the view by some pixels. @param {number} number @param {number} index @param {number} right @param {number} down */
function nudge(number, index, right, down) {
  const pixel = (2 * (request.plan?.radius ?? 0)) / frame.clientWidth;
  const [[a, b], [c, d]] = all[number].axes;
  const [east, north, area] = [right * pixel, -down * pixel, a * d - b * c];
  const [x, y, z] = listOf(number).points[index].at;
  const moved = [x + (east * d - north * c) / area, y + (north * a - east * b) / area];
  const size = (100 * pixel) / Math.sqrt(Math.abs(area));
  setPoint(number, index, { at: [...moved.map((part) => rounded(part, size)), z], isMoved: true });
}

/** Noh numbers a triangle's midpoints from 4. @param {PointList} list @param {number} index */
const nameOf = (list, index) => (list.property === "midpoints" ? `midpoint ${index + 4}` : `${list.property} ${index + 1}`);

/** @param {number} number @param {number} index */
function choose(number, index) {
  buttons.flat().forEach((button) => button.classList.toggle("chosen", button === buttons[number][index]));
  const [low, high] = all[number].corners;
  const reach = high[2] - low[2] || 0.2 * (high[0] - low[0]);
  const range = [low[2] - reach / 2, high[2] + reach].map((bound) => rounded(bound, 100 * reach));
  const height = slider("height", range, false, (z) => setPoint(number, index, { at: listOf(number).points[index].at.with(2, z), isRaised: true }));
  const header = create("header", {}, create("b", {}, nameOf(all[number].list, index)), create("small", {}, "height"));
  element("height").replaceChildren(create("div", { className: "control" }, header, ...height.inputs));
  showHeight = () => height.show(listOf(number).points[index].at[2]);
  showHeight();
}

/** @param {PointList} list @param {number} number @param {number} index */
function handle(list, number, index) {
  const name = nameOf(list, index);
  const button = create("button", { className: list.property, title: name, ariaLabel: name, onfocus: () => choose(number, index) });
  button.addEventListener("pointerdown", () => button.focus());
  onDrag(button, (right, down) => nudge(number, index, right, down));
  button.addEventListener("pointerup", () => {
    const place = [button.style.left, button.style.top].map(parseFloat);
    if (place.some((percent) => Math.abs(percent - 50) > 48)) setPlan(fitted());
  });
  button.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: [-4, 0], ArrowRight: [4, 0], ArrowUp: [0, -4], ArrowDown: [0, 4] }[event.key];
    if (step) nudge(number, index, step[0], step[1]);
  });
  return button;
}

/** The view shows every terrain, with room around them to drag a point into. */
function fitted() {
  const corners = all.flatMap(({ corners }) => corners);
  const [low, high] = [Math.min, Math.max].map((pick) => [0, 1].map((axis) => pick(...corners.map((corner) => corner[axis]))));
  return { center: low.map((part, axis) => (part + high[axis]) / 2), radius: 0.6 * Math.max(high[0] - low[0], high[1] - low[1]) };
}

/** @param {Plan | null} plan */
function setPlan(plan) {
  request.plan = plan;
  image.hidden = true;
  send();
  showPlan();
}

toggle.addEventListener("input", () => setPlan(toggle.checked ? fitted() : null));

/** @param {Handles[]} handles */
export function showHandles(handles) {
  /** @param {Handles[]} handles */
  const layout = (handles) => handles.map(({ list }) => `${keyOf(list)} ${list.points.length}`).join();
  if (layout(handles) !== layout(all)) {
    buttons = handles.map(({ list }, number) => list.points.map((_, index) => handle(list, number, index)));
    element("handles").replaceChildren(...buttons.flat());
    element("height").replaceChildren();
    showHeight = () => {};
  }
  all = handles;
  if (request.plan && all.length === 0) setPlan(null);
}

/** @param {Picture} picture */
export function showPlanPicture({ png, plan }) {
  image.src = `data:image/png;base64,${png}`;
  // It may have been drawn before the view was fitted again.
  image.hidden = plan?.radius.toPrecision(9) !== request.plan?.radius.toPrecision(9);
}

export function showPlan() {
  const plan = request.plan;
  element("land").hidden = all.length === 0;
  element("plan-view").hidden = element("height").hidden = !plan;
  toggle.checked = Boolean(plan);
  if (!plan) return;
  all.forEach(({ axes }, number) =>
    listOf(number).points.forEach(({ at }, index) => {
      const [east, north] = [0, 1].map((axis) => at.reduce((sum, part, own) => sum + part * axes[own][axis], axes[3][axis] - plan.center[axis]));
      const style = buttons[number][index]?.style ?? {};
      Object.assign(style, { left: `${50 + (50 * east) / plan.radius}%`, top: `${50 - (50 * north) / plan.radius}%` });
    }),
  );
  showHeight();
}
