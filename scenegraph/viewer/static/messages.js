// Problems and passing notices, over the picture.
import { byId, make } from "./dom.js";
import { on } from "./link.js";

let timer;

export function notify(text, lasting = false) {
  clearTimeout(timer);
  const notice = Object.assign(byId("notice"), { textContent: text, hidden: false });
  if (!lasting) timer = setTimeout(() => (notice.hidden = true), 4000);
}

function card({ severity, text }) {
  const [message, ...excerpt] = text.split("\n");
  return make("div", { className: severity }, message, excerpt.length ? make("pre", {}, excerpt.join("\n")) : "");
}

on("problems", ({ file, problems, more }) => {
  byId("file").textContent = file;
  document.title = `${file} - scenegraph`;
  byId("problems").hidden = !problems.length;
  byId("problems").replaceChildren(...problems.map(card), more ? make("div", {}, `... and ${more} more.`) : "");
});
on("notice", ({ text, lasting }) => notify(text, lasting));
on("download", () => (byId("notice").hidden = true));
on("shown", ({ traced }) => (byId("engine").hidden = !traced));
on("closed", () => notify("The viewer has stopped, or the connection is lost. If it still runs, reload this page.", true));
