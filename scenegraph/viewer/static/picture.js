// Shows frames, and tells the server when each is seen so that it never runs ahead of the page.
import { byId } from "./dom.js";
import { emit, on, send } from "./link.js";

const canvas = byId("picture");
const context = canvas.getContext("2d");
let shown = Promise.resolve();

async function show(frame, decoding) {
  try {
    const bitmap = await decoding;
    // A hidden tab gets no animation frames, and so asks for no more pictures.
    await new Promise(requestAnimationFrame);
    const [width, height] = [bitmap.width / frame.fill[0], bitmap.height / frame.fill[1]].map(Math.round);
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    context.globalCompositeOperation = "copy";
    context.drawImage(bitmap, (width - bitmap.width) >> 1, (height - bitmap.height) >> 1);
    bitmap.close();
    canvas.dataset.sharp = frame.sharp;
    canvas.dataset.frames = Number(canvas.dataset.frames ?? 0) + 1;
    showCrop(frame);
    emit("shown", frame);
  } finally {
    send("seen");
  }
}

function showCrop({ coverage, fill, size }) {
  const crop = byId("crop");
  crop.hidden = false;
  crop.classList.toggle("whole", Math.min(...fill) < 1);
  byId("stage").style.setProperty("--fill-x", `${100 * fill[0]}%`);
  byId("stage").style.setProperty("--fill-y", `${100 * fill[1]}%`);
  [crop.style.width, crop.style.height] = coverage.map((share) => `${100 * share}%`);
  byId("crop-size").textContent = size.join(" × ");
}

on("frame", (frame, blob) => {
  const decoding = createImageBitmap(blob);
  shown = shown.then(() => show(frame, decoding)).catch(console.error);
});

new ResizeObserver(() => {
  const { width, height } = canvas.getBoundingClientRect();
  const pixels = (side) => Math.min(Math.max(side * devicePixelRatio, 1), 16384);
  send("resize", { width: pixels(width), height: pixels(height) });
}).observe(canvas);
