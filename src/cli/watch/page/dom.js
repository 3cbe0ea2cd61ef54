// Small helpers for the document. Text is only ever set as text, never as markup.

/** @param {string} id */
export const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** An input, a button or a list to choose from. @param {string} id */
export const field = (id) => /** @type {HTMLInputElement} */ (element(id));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 */
export function create(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  Object.assign(made, properties);
  made.append(...children);
  return made;
}

/**
 * Calls `move` with each step of a drag that starts on `target`, in pixels.
 * @param {HTMLElement} target
 * @param {(right: number, down: number, event: PointerEvent) => void} move
 */
export function onDrag(target, move) {
  /** @type {PointerEvent | undefined} */
  let last;
  target.addEventListener("pointerdown", (event) => {
    if (event.isPrimary) {
      target.setPointerCapture(event.pointerId);
      last = event;
    }
  });
  target.addEventListener("pointermove", (event) => {
    if (last && target.hasPointerCapture(event.pointerId) && (event.x !== last.x || event.y !== last.y)) {
      move(event.x - last.x, event.y - last.y, event);
      last = event;
    }
  });
}

/** A value without the digits that are finer than a thousandth of `size`. @param {number} value @param {number} size */
export function rounded(value, size) {
  return Number(value.toFixed(Math.min(100, Math.max(0, Math.ceil(3 - Math.log10(size))))));
}
