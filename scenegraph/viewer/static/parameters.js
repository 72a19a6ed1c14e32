// A control for each parameter.
import { byId, make } from "./dom.js";
import { on, send } from "./link.js";

const LONGEST_BESIDE = 8; // characters; longer names stand above their controls
const rows = new Map();
let layout = "";
let busy = null; // the input being dragged or typed in, which the server's echo must not disturb

function textBox(set) {
  return make("input", { type: "text", spellcheck: false, onchange: ({ target }) => set(target.value) });
}

// Each gives the inputs of one kind of control. The label belongs to the first.
const INPUTS = {
  slider({ min, max, step }, set) {
    const change = ({ target }) => Number.isFinite(target.valueAsNumber) && set(target.valueAsNumber);
    return [
      make("input", { type: "range", min, max, step, oninput: change }),
      make("input", { type: "number", step: "any", onchange: change }),
    ];
  },
  switch: (_, set) => [make("input", { type: "checkbox", role: "switch", onchange: ({ target }) => set(target.checked) })],
  color: (_, set) => [make("input", { type: "color", oninput: ({ target }) => set(target.value) }), textBox(set)],
  text: (_, set) => [textBox(set)],
  yaml: (_, set) => [textBox(set)],
};

function build(param, index) {
  const { name, kind } = param;
  const set = (value) => send("param", { name, value, yaml: kind === "yaml" });
  const inputs = INPUTS[kind](param, set);
  inputs[0].id = `parameter-${index}`;
  inputs[1]?.setAttribute("aria-label", `${name} as text`);
  const undo = make("button", { title: "Back to the default", ariaLabel: `Reset ${name}`, onclick: () => set(null) }, "↺");
  rows.set(name, { inputs, undo });
  const label = make("label", { htmlFor: inputs[0].id, title: name }, name);
  return make("div", { className: "control" }, label, ...inputs, undo);
}

function fill({ name, value, hex, changed }) {
  const { inputs, undo } = rows.get(name);
  undo.disabled = !changed;
  for (const input of inputs.filter((input) => input !== busy)) {
    if (input.type === "checkbox") input.checked = value;
    else input.value = input.type === "color" ? hex : value;
  }
}

byId("controls").oninput = ({ target }) => (busy = target);
for (const ending of ["change", "focusout"]) byId("controls").addEventListener(ending, () => (busy = null));

on("scene", ({ params }) => {
  const wanted = JSON.stringify(params.map(({ name, kind, min, max, step }) => [name, kind, min, max, step]));
  if (wanted !== layout) {
    layout = wanted;
    rows.clear();
    byId("controls").replaceChildren(...params.map(build));
    byId("controls").classList.toggle("long-names", params.some(({ name }) => name.length > LONGEST_BESIDE));
    byId("parameters").hidden = !params.length;
  }
  params.forEach(fill);
  byId("copy-flags").disabled = !params.some(({ changed }) => changed);
});
