// Mouse, pen and fingers on the picture. Drags are sent in heights of the picture.
import { byId, isPressed } from "./dom.js";
import { send } from "./link.js";

const CLICK_SLACK = 4;
const canvas = byId("picture");
const pointers = new Map();
const markers = byId("markers"); // a gesture may start on one
let dragged = false;
let pressedKey;

export function drag(dx, dy, panning) {
  if (panning) send("pan", { dx, dy });
  else send("turn", { dx, dy, trackball: isPressed("trackball") });
}

const zoom = (factor) => send("zoom", { factor: Math.min(Math.max(factor, 0.5), 2) });
const apart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);

canvas.onpointerdown = markers.onpointerdown = (event) => {
  pressedKey = event.target.dataset.key;
  canvas.setPointerCapture(event.pointerId);
  pointers.set(event.pointerId, event);
  dragged = pointers.size > 1;
};

canvas.onpointermove = (event) => {
  const before = pointers.get(event.pointerId);
  if (!before || (!dragged && apart(before, event) < CLICK_SLACK)) return;
  dragged = true;
  pointers.set(event.pointerId, event);
  const scale = canvas.clientHeight * pointers.size;
  const panning = pointers.size > 1 || event.shiftKey || event.buttons !== 1;
  drag((event.clientX - before.clientX) / scale, (event.clientY - before.clientY) / scale, panning);
  if (pointers.size === 2) {
    const other = [...pointers.values()].find((pointer) => pointer !== event);
    zoom((apart(event, other) || 1) / (apart(before, other) || 1));
  }
};

canvas.onpointerup = (event) => {
  if (!pointers.delete(event.pointerId) || dragged || event.button !== 0) return;
  if (pressedKey) return send("select", { key: pressedKey });
  const share = (offset, side) => Math.min(Math.max(offset / side, 0), 1);
  send("pick", { x: share(event.offsetX, canvas.clientWidth), y: share(event.offsetY, canvas.clientHeight) });
};

canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
canvas.ondblclick = () => send("focus");
canvas.oncontextmenu = markers.oncontextmenu = (event) => event.preventDefault();

function wheel(event) {
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 33);
  zoom(Math.exp(-pixels / (event.ctrlKey ? 120 : 700))); // a touchpad's pinch comes as a wheel with Ctrl
}

for (const surface of [canvas, markers]) surface.addEventListener("wheel", wheel, { passive: false });
