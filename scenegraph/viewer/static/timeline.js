// Play, pause and scrub.
import { byId } from "./dom.js";
import { on, send } from "./link.js";

const OPEN_ENDED_SECONDS = 10; // the scrubber of a scene with no duration grows by this much
const [play, scrubber, box] = ["play", "scrubber", "time"].map(byId);
let duration = 0;
let scrubbedAt = -Infinity;
let typing = false;

play.onclick = () => {
  scrubbedAt = -Infinity;
  send("play");
};
scrubber.oninput = () => {
  scrubbedAt = performance.now();
  send("seek", { time: scrubber.valueAsNumber });
};
box.oninput = () => (typing = true);
box.onblur = () => (typing = false);
box.onchange = () => {
  typing = false;
  if (Number.isFinite(box.valueAsNumber)) send("seek", { time: box.valueAsNumber });
};

on("scene", (scene) => {
  duration = scene.duration;
  play.parentElement.hidden = !scene.animated;
  byId("duration").textContent = duration ? `of ${Number(duration.toFixed(2))} s` : "s";
});

on("status", ({ playing }) => play.setAttribute("aria-label", playing ? "Pause" : "Play"));

on("shown", ({ time, sharp }) => {
  if (!typing) box.value = time.toFixed(2);
  // A frame that was on its way must not pull the handle back from under the pointer.
  if (!sharp && performance.now() - scrubbedAt < 500) return;
  scrubber.max = duration || Math.max(Math.ceil(time / OPEN_ENDED_SECONDS), 1) * OPEN_ENDED_SECONDS;
  scrubber.value = time;
});
