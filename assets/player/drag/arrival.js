// Notices that the server has answered, before Streamlit has rendered the answer. That rendering
// takes about as long as the server does, so in a drag the two had better overlap.

// A rerun's messages come sooner than this only if it has ended: see vipview/app/batching.py.
const BATCH_WAIT_MS = 250;
const NEW_SESSION_FIELD = 4; // of Streamlit's ForwardMsg, in the first message of a rerun

/**
 * Reads past the hash and the metadata of a protocol buffer, to the field that gives its kind.
 * @param {Uint8Array} bytes
 */
function beginsRerun(bytes) {
  let at = 0;
  while (bytes[at] >> 3 === 1 || bytes[at] >> 3 === 2) {
    let [length, unit] = [0, 1];
    do {
      length += (bytes[++at] & 127) * unit;
      unit *= 128;
    } while (bytes[at] > 127);
    at += 1 + length;
  }
  return bytes[at] >> 3 === NEW_SESSION_FIELD;
}

/**
 * Calls back if the request that the page sends next is answered quickly. It only listens, and
 * nothing depends on the call but speed.
 * @param {() => void} callback
 * @param {AbortSignal} signal Ends the wait.
 */
export function onQuickAnswer(callback, signal) {
  // Streamlit gives a component no access to its socket, but its next request reveals it.
  const { send } = WebSocket.prototype;
  /** @type {(this: WebSocket, ...given: Parameters<WebSocket["send"]>) => void} */
  const watched = function (...given) {
    restore();
    const sentAt = performance.now();
    const received = (/** @type {MessageEvent} */ { data }) => {
      const isQuick = performance.now() - sentAt < BATCH_WAIT_MS;
      if (isQuick && data instanceof ArrayBuffer && beginsRerun(new Uint8Array(data))) callback();
    };
    this.addEventListener("message", received, { signal });
    send.apply(this, given);
  };
  const restore = () => WebSocket.prototype.send === watched && (WebSocket.prototype.send = send);
  WebSocket.prototype.send = watched;
  signal.addEventListener("abort", restore);
}
