// Copies the camera and the parameters. Where there is a choice, or no clipboard, a dialog shows the text.
import { byId, make } from "./dom.js";
import { on, send } from "./link.js";
import { notify } from "./messages.js";

const MOST_ROWS = 12;

byId("copy").onclick = () => send("copy_camera");
byId("copy-flags").onclick = () => send("copy_flags");

/** Browsers keep the clipboard from a page that is not on localhost. */
async function copied(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    return false;
  }
}

function section({ text, advice }) {
  const rows = Math.min(text.split("\n").length + 1, MOST_ROWS);
  const box = make("textarea", { value: text, rows, readOnly: true, ariaLabel: advice });
  async function onclick({ target }) {
    box.select();
    if (await copied(text)) target.textContent = "Copied";
  }
  return make("section", {}, make("p", {}, advice, make("button", { onclick }, "Copy")), box);
}

on("copy", async ({ clippings }) => {
  const done = await copied(clippings[0].text);
  if (done && clippings.length === 1) return notify(`Copied. ${clippings[0].advice}`);
  byId("copy-title").textContent = done ? "The first text is on your clipboard" : "Copy this text";
  byId("clippings").replaceChildren(...clippings.map(section));
  byId("copy-dialog").showModal();
  if (!done) byId("clippings").querySelector("textarea").select();
});
