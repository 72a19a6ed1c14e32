// Shortcuts. A key that the focused control needs is left to it.
import { byId } from "./dom.js";
import { drag } from "./gestures.js";
import { send } from "./link.js";

const STEP = 0.04;
const ARROWS = { ArrowLeft: [-STEP, 0], ArrowRight: [STEP, 0], ArrowUp: [0, -STEP], ArrowDown: [0, STEP] };
const press = (id) => () => byId(id).click();
const zoom = (factor) => () => send("zoom", { factor });
const ACTIONS = {
  " ": press("play"),
  r: press("reset"),
  t: press("trackball"),
  g: press("show-grid"),
  l: press("show-markers"),
  c: press("copy"),
  s: press("save"),
  "?": press("help"),
  f: () => send("focus"),
  "+": zoom(1.25),
  "=": zoom(1.25),
  "-": zoom(0.8),
  ",": () => send("step", { frames: -1 }),
  ".": () => send("step", { frames: 1 }),
  "/": () => byId("search").focus(),
  escape: () => send("select", { key: null }),
};
byId("modes").querySelectorAll("button").forEach((button, index) => (ACTIONS[index + 1] = () => button.click()));

document.onkeydown = (event) => {
  const { key, target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (target.closest("dialog, select, [type=text], [type=number], [type=search]")) return;
  if (key === " " && target.matches("button, summary, [type=checkbox], [type=color]")) return;
  if (key in ARROWS && !target.matches("input, #tree, #problems")) drag(...ARROWS[key], event.shiftKey);
  else if (key.toLowerCase() in ACTIONS) ACTIONS[key.toLowerCase()]();
  else return;
  event.preventDefault();
};
