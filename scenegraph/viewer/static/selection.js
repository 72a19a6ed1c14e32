// The selected node's axes and matrices, in step with the picture.
import { byId, make, setAttributes } from "./dom.js";
import { on } from "./link.js";

function short(number) {
  const size = Math.abs(number);
  if (size < 1e-9) return "0";
  if (size < 0.0005 || size >= 1e7) return number.toExponential(size < 1 ? 0 : 1).replace("+", "");
  return number.toFixed(size < 100 ? 3 : size < 1e4 ? 1 : 0);
}

function showMatrix(table, rows) {
  if (!table.tBodies.length) {
    table.append(make("tbody", {}, ...rows.map((row) => make("tr", {}, ...row.map(() => make("td"))))));
  }
  const cells = table.querySelectorAll("td");
  rows.flat().forEach((number, index) => {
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

on("shown", ({ selection }) => {
  byId("selection").hidden = !selection;
  byId("no-selection").hidden = Boolean(selection);
  showAxes(selection?.axes);
  if (!selection) return;
  const texts = { path: selection.path, place: selection.place, holds: selection.holds.join(", ") };
  for (const [id, text] of Object.entries(texts)) {
    if (byId(id).textContent !== text) byId(id).textContent = text; // so that it can be copied during playback
  }
  for (const [name, rows] of Object.entries(selection.matrices)) showMatrix(byId(name), rows);
});
