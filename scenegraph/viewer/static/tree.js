// The node tree. Only the lines on screen exist; the server holds the rest.
import { byId, make, setAttributes } from "./dom.js";
import { on, send } from "./link.js";

const LINE_HEIGHT = 24;
const SPARE_LINES = 35;
const TALLEST = 8e6; // browsers cap an element's height, so a longer list scrolls faster than its bar
const MOVES = ["ArrowUp", "ArrowDown", "ArrowLeft", "ArrowRight", "PageUp", "PageDown", "Home", "End"];
const [tree, extent, lines] = ["tree", "tree-extent", "lines"].map(byId);
let first = 0;
let speed = 1;

function setTotal(total) {
  const height = total * LINE_HEIGHT;
  extent.style.height = `${Math.min(height, TALLEST)}px`;
  speed = height > TALLEST ? (height - tree.clientHeight) / (TALLEST - tree.clientHeight) : 1;
}

function place() {
  lines.style.top = `${first * LINE_HEIGHT - tree.scrollTop * (speed - 1)}px`;
}

function askForLines() {
  place();
  send("scroll", {
    first: Math.max(Math.floor((tree.scrollTop * speed) / LINE_HEIGHT) - SPARE_LINES, 0),
    count: Math.min(Math.ceil(tree.clientHeight / LINE_HEIGHT) + 2 * SPARE_LINES, 400),
  });
}

function lineFor({ key, name, level, children, open, holds, selected }) {
  const line = make(
    "div",
    { className: "line", id: `node-${key}`, title: holds ? `${name}: ${holds}` : name },
    make("span", { className: "twisty" }),
    make("span", { className: "name" }, name),
    make("span", { className: "holds" }, children && !open ? `${children.toLocaleString("en")} inside` : holds),
  );
  setAttributes(line, { role: "treeitem", "aria-level": level, "aria-selected": selected });
  if (children) line.setAttribute("aria-expanded", open);
  if (selected) tree.setAttribute("aria-activedescendant", line.id);
  line.style.setProperty("--level", level);
  // On the press, since the lines may be replaced before a click is complete.
  line.onmousedown = ({ target, detail }) => {
    if (children && target.className === "twisty") send("toggle", { key });
    else if (detail === 2) send("focus");
    else send("select", { key });
  };
  return line;
}

on("nodes", (message) => {
  first = message.first;
  setTotal(message.total);
  place();
  tree.removeAttribute("aria-activedescendant");
  lines.replaceChildren(...message.lines.map(lineFor));
  const counts = byId("search").value.trim() ? [message.total, message.nodes] : [message.nodes];
  byId("node-count").textContent = counts.map((count) => count.toLocaleString("en")).join(" of ");
});

on("reveal", ({ line, total }) => {
  setTotal(total);
  const top = line * LINE_HEIGHT;
  const now = tree.scrollTop * speed;
  const nearest = Math.min(Math.max(now, top + LINE_HEIGHT - tree.clientHeight), top);
  tree.scrollTop = (Math.abs(nearest - now) > tree.clientHeight ? top - tree.clientHeight / 2 : nearest) / speed;
});

tree.onscroll = askForLines;
new ResizeObserver(askForLines).observe(tree);
tree.onkeydown = (event) => {
  if (!MOVES.includes(event.key) || event.altKey) return;
  event.preventDefault();
  send("walk", { move: event.key });
};
byId("search").oninput = ({ target }) => {
  tree.scrollTop = 0;
  send("search", { text: target.value });
};
byId("search").onkeydown = ({ key }) => {
  if (key !== "Enter" && key !== "ArrowDown") return;
  tree.focus();
  send("walk", { move: "Home" });
};
