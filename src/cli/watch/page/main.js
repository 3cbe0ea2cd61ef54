// The preview page: passes each piece of news to the part of the page that shows it.

import { showControls } from "./controls.js";
import { element, field } from "./dom.js";
import { resetView, showPicture } from "./picture.js";
import { showHandles, showPlan, showPlanPicture } from "./plan.js";
import { showChanges } from "./saving.js";
import { change, follow, request, send } from "./connection.js";
import { frames, showTimeline } from "./timeline.js";

/** @import { State } from "./connection.js" */

element("seed").addEventListener("click", () => {
  const last = request.changes.seed?.seed ?? 0;
  change("seed", { seed: 1 + ((last + Math.floor(9998 * Math.random())) % 9999) });
});
element("reset-view").addEventListener("click", resetView);
element("reset").addEventListener("click", () => {
  request.changes = {};
  resetView();
  send();
});

/** @param {State} state */
function showStatus({ name, messages, progress, hasFailed, isBuilding }) {
  document.title = element("name").textContent = name;
  document.body.classList.toggle("failed", hasFailed);
  element("messages").textContent = messages.trimEnd();
  element("messages").hidden = !messages;
  element("status").textContent = isBuilding ? `${progress || "building"}…` : hasFailed ? "not built" : "up to date";
  field("reset").disabled = Object.keys(request.changes).length === 0;
}

/** @type {number | undefined} */
let edition;
follow((state) => {
  if (state?.edition !== edition) frames.clear();
  edition = state?.edition;
  if (!state) return void (element("status").textContent = "frac watch has stopped");
  for (const news of state.news) {
    if (news[0] === "description") {
      showControls(news[1].controls);
      showTimeline(news[1]);
      showChanges(news[1], state.name);
    } else if (news[0] === "handles") showHandles(news[1]);
    else if (news[0] === "plan") showPlanPicture(news[1]);
    else if (news[0] !== "picture") frames.set(news[0].frame, news[1]);
    // While frames are played, a still picture would be out of step.
    else if (!request.isPlaying || frames.size === 0) showPicture(news[1]);
  }
  showPlan();
  showStatus(state);
});
