// The page's side of the protocol: what it asks for, and the news that it gets by long polling.

/**
 * @typedef {{number: number} | {truth: boolean} | {color: number[]} | {point: number[]} | {quaternion: number[]}} Value
 * @typedef {{name: string, value: Value, written: string, comment: string, range: number[] | null, isWhole: boolean}} Control
 * @typedef {{frames: number, fps: number, loops: boolean}} Playback
 * @typedef {{controls: Control[], playback: Playback | null, stride: number, frame: number, lines: [number, string][], text: string | null}} Description
 * @typedef {{kind: "orbit", from: number[], at: number[], fov: number, isOrthographic: boolean}} Orbit
 * @typedef {{kind: "plane", center: string[], decades: number, angle: number, window?: object}} Plane
 * @typedef {{center: number[], radius: number}} Plan
 * @typedef {{png: string, size: number[], navigation?: Orbit | Plane | null, plan?: Plan}} Picture
 * @typedef {{terrain: number, property: string, points: {at: number[], isMoved: boolean, isRaised: boolean}[]}} PointList
 * @typedef {{list: PointList, axes: number[][], corners: number[][]}} Handles
 * @typedef {{let?: {name: string, value: Value}, seed?: number, view?: Orbit | Plane, points?: PointList}} Change
 * @typedef {{changes: Record<string, Change>, frame: number | null, isPlaying: boolean, plan: Plan | null, author: string}} Request
 * @typedef {["description", Description] | ["handles", Handles[]] | ["plan" | "picture" | {frame: number}, Picture]} News
 * @typedef {{version: number, edition: number, name: string, request: Request, messages: string, progress: string, hasFailed: boolean, isBuilding: boolean, news: News[]}} State
 */

const author = String(Math.random());

/** @type {Request} */
export const request = { changes: {}, frame: null, isPlaying: false, plan: null, author };

/** @param {string} path @param {Request} body @param {AbortSignal} [signal] */
export const post = (path, body, signal) =>
  fetch(path, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body), signal });

let isSending = false;
let isStale = false;

/** Sends the request. Only one is on its way at a time, so that they arrive in order. */
export async function send() {
  isStale = true;
  if (isSending) return;
  isSending = true;
  while (isStale) {
    isStale = false;
    await post("request", request).catch(() => {});
  }
  isSending = false;
}

/** Makes a change, or without one, takes it back. @param {string} key @param {Change} [change] */
export function change(key, change) {
  if (change) request.changes[key] = change;
  else delete request.changes[key];
  send();
}

/** Calls `show` with each new state, or with nothing while there is no server. @param {(state?: State) => void} show */
export async function follow(show) {
  /** @type {State | undefined} */
  let state;
  for (;;) {
    const before = JSON.stringify(state?.request);
    state = await fetch(`?after=${state?.version}`).then((answer) => answer.json()).catch(() => undefined);
    // Another page, or a save, has altered the request.
    if (state && state.request.author !== author && JSON.stringify(state.request) !== before) {
      Object.assign(request, structuredClone(state.request), { author });
    }
    show(state);
    if (!state) await new Promise((resume) => setTimeout(resume, 1000));
  }
}
