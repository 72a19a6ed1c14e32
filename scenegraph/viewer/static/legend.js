// What the colours of depth and of labels mean.
import { byId, make } from "./dom.js";
import { on } from "./link.js";

function painted(className, background) {
  const element = make("div", { className });
  element.style.background = background;
  return element;
}

function depthRamp(entries) {
  const last = entries.length - 1;
  const range = entries[last][1] - entries[0][1] || Math.abs(entries[0][1]);
  const decimals = Math.min(Math.max(2 - Math.floor(Math.log10(range)), 0), 8);
  const ticks = (last ? [0, 0.25, 0.5, 0.75, 1] : [0]).map((share) => {
    const [below, above] = [Math.floor, Math.ceil].map((round) => entries[round(share * last)][1]);
    return make("span", {}, (below + (above - below) * ((share * last) % 1)).toFixed(decimals));
  });
  const colors = entries.map(([color]) => color);
  return [
    make("figcaption", {}, "Depth, in scene units"),
    painted("ramp", last ? `linear-gradient(to right, ${colors})` : colors[0]),
    make("div", { className: "ticks" }, ...ticks),
  ];
}

function labelList(entries) {
  const rows = entries.map(([color, name]) => make("div", { className: "entry" }, painted("swatch", color), name));
  return [make("figcaption", {}, "Labels"), ...rows];
}

on("shown", ({ legend }) => {
  byId("legend").hidden = !legend;
  if (legend) byId("legend").replaceChildren(...(legend.of === "depth" ? depthRamp : labelList)(legend.entries));
});
