// Plays an animation from the frames that have been drawn so far, and waits for any that is missing.

import { element, field } from "./dom.js";
import { showPicture } from "./picture.js";
import { request, send } from "./connection.js";

/** @import { Description, Picture, Playback } from "./connection.js" */

const [play, time] = [field("play"), field("time")];

/** @type {Map<number, Picture>} */
export const frames = new Map();
/** @type {Playback | null} */
let playback = null;
/** Of a long animation, only the frames at this interval are drawn. */
let stride = 1;
/** The frame that is shown, and when the next is due. */
let [current, due] = [0, 0];

/** @param {number} frame */
function goTo(frame) {
  request.frame = current = frame;
  const picture = frames.get(frame - (frame % stride));
  if (picture) showPicture(picture);
  showTime();
}

function showTime() {
  time.value = `${current}`;
  element("frame-number").textContent = `frame ${current}`;
  play.textContent = request.isPlaying ? "Pause" : "Play";
}

/** @param {boolean} isPlaying */
function setPlaying(isPlaying) {
  request.isPlaying = isPlaying;
  goTo(isPlaying && playback && current + stride >= playback.frames ? 0 : current);
  send();
}

/** @param {number} now */
function advance(now) {
  requestAnimationFrame(advance);
  if (!playback || !request.isPlaying || now < due) return;
  const next = current - (current % stride) + stride;
  if (next >= playback.frames && !playback.loops) return setPlaying(false);
  const frame = next < playback.frames ? next : 0;
  if (!frames.has(frame)) return;
  const interval = (1000 * stride) / playback.fps;
  due = Math.max(due, now - interval / 2) + interval;
  goTo(frame);
}
requestAnimationFrame(advance);

play.addEventListener("click", () => setPlaying(!request.isPlaying));
time.addEventListener("input", () => {
  current = time.valueAsNumber;
  setPlaying(false);
});

/** @param {Description} description */
export function showTimeline(description) {
  ({ playback, stride } = description);
  element("timeline").hidden = !playback;
  if (!playback) return;
  time.max = `${playback.frames - 1}`;
  current = Math.min(request.frame ?? description.frame, playback.frames - 1);
  showTime();
}
