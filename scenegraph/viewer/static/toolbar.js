// The camera menu, the modes, and copying and saving.
import { byId, make } from "./dom.js";
import { on, send } from "./link.js";
import { notify } from "./messages.js";

const modes = [...byId("modes").children];
const menu = byId("camera");
let listed = "";

for (const button of modes) button.onclick = () => send("mode", { mode: button.dataset.mode });
menu.onchange = () => send("camera", { name: menu.value });
byId("reset").onclick = () => send("reset");
byId("copy").onclick = () => send("copy_camera");
byId("save").onclick = () => send("save");
byId("close").onclick = () => send("close");
byId("help").onclick = () => byId("help-dialog").showModal();
byId("trackball").onclick = ({ target }) =>
  target.setAttribute("aria-pressed", target.getAttribute("aria-pressed") !== "true");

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

on("status", ({ mode, moved, closable }) => {
  byId("close").hidden = !closable;
  for (const button of modes) button.setAttribute("aria-pressed", button.dataset.mode === mode);
  byId("reset").disabled = !moved;
});

on("camera", async ({ yaml }) => {
  try {
    await navigator.clipboard.writeText(yaml);
    notify("Copied. Paste it first under “nodes:”.");
  } catch {
    // Browsers keep the clipboard from a page that is not on localhost.
    byId("camera-yaml").value = yaml;
    byId("camera-dialog").showModal();
    byId("camera-yaml").select();
  }
});

on("download", ({ name }, picture) => {
  const href = URL.createObjectURL(new Blob([picture], { type: "image/png" }));
  make("a", { href, download: `${name}.png` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
});
