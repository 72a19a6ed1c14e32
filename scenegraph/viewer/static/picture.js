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
    if (canvas.width !== bitmap.width || canvas.height !== bitmap.height) {
      [canvas.width, canvas.height] = [bitmap.width, bitmap.height];
    }
    context.globalCompositeOperation = "copy";
    context.drawImage(bitmap, 0, 0);
    bitmap.close();
    canvas.dataset.sharp = frame.sharp;
    canvas.dataset.frames = Number(canvas.dataset.frames ?? 0) + 1;
    showCrop(frame);
    emit("shown", frame);
  } finally {
    send("seen");
  }
}

function showCrop({ coverage, size }) {
  const crop = byId("crop");
  crop.hidden = false;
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
