// The connection to the renderer.
const socket = new WebSocket(new URL("socket", location.href.replace(/^http/, "ws")));
const handlers = new Map();
const unsent = [];
let last = null;

/** Calls a command of the server's `Tab`. */
export function send(command, values = {}) {
  const text = JSON.stringify({ do: command, ...values });
  if (socket.readyState === WebSocket.OPEN) socket.send(text);
  else if (socket.readyState === WebSocket.CONNECTING) unsent.push(text);
}

/** The handler gets each message of a kind; for "frame" and "download", with its picture as a Blob. */
export function on(kind, handler) {
  handlers.set(kind, [...(handlers.get(kind) ?? []), handler]);
}

export function emit(kind, ...values) {
  for (const handler of handlers.get(kind) ?? []) handler(...values);
}

socket.onopen = () => unsent.splice(0).forEach((text) => socket.send(text));
socket.onclose = () => emit("closed");
socket.onmessage = ({ data }) => {
  if (typeof data !== "string") return emit(last.kind, last, data);
  last = JSON.parse(data);
  if (last.kind !== "frame" && last.kind !== "download") emit(last.kind, last);
};
