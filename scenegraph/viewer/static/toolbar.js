// The camera menu, the modes, the look, and saving.
import { byId, make } from "./dom.js";
import { on, send } from "./link.js";

const modes = [...byId("modes").querySelectorAll("button")];
const [moreModes, look] = ["more-modes", "look"].map(byId);
const capital = (word) => word[0].toUpperCase() + word.slice(1);
const menu = byId("camera");
let listed = "";

for (const button of modes) button.onclick = () => send("mode", { mode: button.dataset.mode });
menu.onchange = () => send("camera", { name: menu.value });
byId("reset").onclick = () => send("reset");
moreModes.onchange = () => send("mode", { mode: moreModes.value });
look.onchange = () => send("look", { look: look.value || null });
byId("save").onclick = () => send("save");
byId("close").onclick = () => send("close");
byId("help").onclick = () => byId("help-dialog").showModal();

function group(label, names) {
  return names.length ? make("optgroup", { label }, ...names.map((name) => new Option(name, name))) : "";
}

on("scene", ({ cameras: [standard, ...names], camera }) => {
  if (listed !== JSON.stringify(names)) {
    listed = JSON.stringify(names);
    menu.replaceChildren(
      new Option("Default camera", standard),
      group("Cameras", names.filter((name) => name.startsWith("/"))),
      group("Views", names.filter((name) => !name.startsWith("/"))),
    );
  }
  menu.value = camera;
});

on("scene", (scene) => {
  if (!look.length) {
    const others = scene.modes.filter((mode) => !modes.some((button) => button.dataset.mode === mode));
    const options = (words) => words.map((word) => new Option(capital(word), word));
    moreModes.append(make("option", { value: "", hidden: true }, "More"), ...options(others));
    look.append(new Option("", ""), make("optgroup", { label: "Try another look" }, ...options(scene.looks)));
  }
  look.options[0].text = `Look: ${scene.look}`;
});

on("status", ({ mode, moved, closable }) => {
  byId("close").hidden = !closable;
  for (const button of modes) button.setAttribute("aria-pressed", button.dataset.mode === mode);
  moreModes.value = modes.some((button) => button.dataset.mode === mode) ? "" : mode;
  moreModes.classList.toggle("chosen", Boolean(moreModes.value));
  byId("reset").disabled = !moved;
});

on("download", ({ name }, picture) => {
  const href = URL.createObjectURL(new Blob([picture], { type: "image/png" }));
  make("a", { href, download: `${name}.png` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
});
