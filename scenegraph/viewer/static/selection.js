// The selected node's axes, values and matrices, in step with the picture.
import { byId, make, setAttributes } from "./dom.js";
import { on, send } from "./link.js";

function short(number) {
  const size = Math.abs(number);
  if (size < 1e-7) return "0";
  if (size < 0.0005 || size >= 1e7) return number.toExponential(size < 1 ? 0 : 1).replace("+", "");
  return number.toFixed(size < 100 ? 3 : size < 1e4 ? 1 : 0);
}

function showMatrix(table, rows) {
  if (!table.tBodies.length) {
    table.append(make("tbody", {}, ...rows.map((row) => make("tr", {}, ...row.map(() => make("td"))))));
  }
  showNumbers(table, rows.flat());
}

function showNumbers(parent, numbers) {
  const cells = parent.querySelectorAll("td");
  numbers.forEach((number, index) => {
    const text = short(number);
    Object.assign(cells[index], { textContent: text, title: number, className: text === "0" ? "zero" : "" });
  });
}

function showAxes(points) {
  const axes = byId("axes");
  axes.classList.toggle("shown", Boolean(points));
  if (!points) return;
  const [[x1, y1], ...tips] = points.map((point) => point.map((share) => `${100 * share}%`));
  tips.forEach(([x, y], index) => {
    const [halo, line, dot, letter] = axes.children[index].children;
    for (const stroke of [halo, line]) setAttributes(stroke, { x1, y1, x2: x, y2: y });
    setAttributes(dot, { cx: x, cy: y });
    setAttributes(letter, { x, y });
  });
}

function content({ title, color, values }) {
  const swatch = make("i", { className: "swatch", hidden: !color });
  swatch.style.background = color;
  return make("li", {}, swatch, make("div", {}, make("strong", {}, title), ` ${color ?? ""} `, make("span", {}, values)));
}

let listed = "";
byId("deselect").onclick = () => send("select", { key: null });

on("shown", ({ selection }) => {
  byId("selection").hidden = !selection;
  showAxes(selection?.axes);
  if (!selection) return;
  const texts = { path: selection.path, place: selection.place, holds: selection.holds.join(", ") };
  for (const [id, text] of Object.entries(texts)) {
    if (byId(id).textContent !== text) byId(id).textContent = text; // so that it can be copied during playback
  }
  if (listed !== (listed = JSON.stringify(selection.contents))) {
    byId("contents").replaceChildren(...selection.contents.map(content));
  }
  for (const [name, numbers] of Object.entries(selection.vectors)) showNumbers(byId(name), numbers);
  for (const [name, rows] of Object.entries(selection.matrices)) showMatrix(byId(name), rows);
});
