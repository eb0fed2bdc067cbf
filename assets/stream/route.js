// The app's own WebSocket, as vipview/app/route.py serves it. It answers each message, in order.
import { baseAddress } from "./base.js";

const LONGEST_MESSAGE = 64_000;
const PATIENCE_MS = 2000; // after which messages go the other way, until the answer comes
const RETRY_MS = [1000, 60_000];

export class Route {
  /**
   * @param {string} token
   * @param {(answer: Receipt | null) => void} receive Gets null when the connection ends.
   */
  constructor(token, receive) {
    this.token = token;
    this.receive = receive;
    /** @type {WebSocket | null} */
    this.socket = null;
    /** @type {number[]} When each unanswered message was sent. */
    this.askedAt = [];
    this.retryMs = RETRY_MS[0];
    this.retryAt = 0;
  }

  get unanswered() {
    return this.askedAt.length;
  }

  /** @param {string} message */
  carries(message) {
    const isSilent = performance.now() - (this.askedAt[0] ?? Infinity) > PATIENCE_MS;
    const isOpen = this.socket?.readyState === WebSocket.OPEN;
    return isOpen && !isSilent && message.length <= LONGEST_MESSAGE;
  }

  /** Tries ever more seldom, since a host or a proxy may never pass it. */
  connect() {
    if (this.socket || performance.now() < this.retryAt) return;
    const address = new URL("vip-edits", baseAddress());
    address.protocol = address.protocol.replace("http", "ws");
    const socket = (this.socket = new WebSocket(address, ["vip-edits", this.token]));
    socket.onopen = () => (this.retryMs = RETRY_MS[0]);
    socket.onmessage = ({ data }) => {
      this.askedAt.shift();
      this.receive(JSON.parse(data));
    };
    socket.onclose = () => {
      [this.socket, this.askedAt] = [null, []];
      this.retryAt = performance.now() + this.retryMs;
      this.retryMs = Math.min(2 * this.retryMs, RETRY_MS[1]);
      this.receive(null);
    };
  }

  /** @param {string} message */
  ask(message) {
    this.askedAt.push(performance.now());
    this.socket?.send(message);
  }

  close() {
    if (this.socket) Object.assign(this.socket, { onmessage: null, onclose: null }).close();
  }
}
