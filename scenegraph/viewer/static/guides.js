// The grid, the world's axes, and the cameras and lights. They lie over the picture, and are no part of it.
import { byId, isPressed, make, setAttributes } from "./dom.js";
import { on, send } from "./link.js";

const COMPASS_RADIUS = 28;
const MARGIN = "12px"; // keeps a marker at the edge whole
const badges = new Map();

const sendChoices = () => send("guides", { grid: isPressed("show-grid"), markers: isPressed("show-markers") });

/** A browser may refuse storage to a page inside a notebook. */
function stored(action) {
  try {
    return action(localStorage);
  } catch {
    return null;
  }
}

for (const button of byId("tools").children) {
  const name = `scenegraph ${button.id}`;
  button.ariaPressed = stored((storage) => storage.getItem(name)) ?? button.ariaPressed;
  button.onclick = () => {
    button.ariaPressed = !isPressed(button.id);
    stored((storage) => storage.setItem(name, button.ariaPressed));
    sendChoices();
  };
}
sendChoices();

function path(ends, attributes) {
  const d = ends.map((share, index) => ["M", " ", "L", " "][index % 4] + share).join("");
  return setAttributes(document.createElementNS("http://www.w3.org/2000/svg", "path"), { d, ...attributes });
}

function showGrid(grid) {
  const paths = grid?.paths ?? [];
  byId("grid").replaceChildren(...paths.map(({ axis, strength, ends }) => path(ends, { class: axis, opacity: strength })));
  byId("grid-step").textContent = paths.length ? `grid ${grid.step}` : "";
}

/** Each row is one of the world's axes, in the eye's coordinates. The nearest is drawn last. */
function showCompass(rows) {
  const compass = byId("compass");
  for (const axis of [0, 1, 2].sort((a, b) => rows[a][2] - rows[b][2])) {
    const [x, y] = [COMPASS_RADIUS * rows[axis][0], -COMPASS_RADIUS * rows[axis][1]];
    const [line, dot, letter] = compass.appendChild(compass.querySelector(`.${"xyz"[axis]}`)).children;
    setAttributes(line, { x2: x, y2: y });
    setAttributes(dot, { cx: x, cy: y });
    setAttributes(letter, { x, y });
  }
}

/** Badges outlive a frame, so that one can be clicked during playback. */
function showMarkers(markers, selectedKey) {
  const classes = ({ key, kind }) => `${kind.split(" ").at(-1)} ${key === selectedKey ? "selected" : ""}`;
  byId("marker-lines").replaceChildren(...markers.map((marker) => path(marker.ends, { class: classes(marker) })));
  const gone = new Set(badges.keys());
  for (const marker of markers) {
    const id = marker.key + marker.kind;
    if (!gone.delete(id)) badges.set(id, byId("markers").appendChild(setAttributes(make("i"), { "data-key": marker.key })));
    const title = `${marker.path}: ${marker.kind}${marker.pinned ? ", outside the view" : ""}`;
    const { style } = Object.assign(badges.get(id), { title, className: classes(marker) + (marker.pinned ? " pinned" : "") });
    [style.left, style.top] = marker.at.map((share) => `clamp(${MARGIN}, ${100 * share}%, 100% - ${MARGIN})`);
  }
  for (const id of gone) {
    badges.get(id).remove();
    badges.delete(id);
  }
}

on("shown", ({ grid, compass, markers, selection }) => {
  showGrid(grid);
  showCompass(compass);
  showMarkers(markers ?? [], selection?.key);
});
