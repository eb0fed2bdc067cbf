// Carries a drag to the server: one request at a time, and of those that wait only the newest.
import { onQuickAnswer } from "./arrival.js";

const RELAY_SLOW_MS = 500; // after this the picture is shown as out of date
const RELAY_PATIENCE_MS = 3000; // after this an answer is taken to be lost

export class Relay {
  /**
   * @param {(event: object) => void} send
   * @param {() => void} report Called when `isBusy` or `isSlow` may have changed.
   */
  constructor(send, report) {
    this.send = send;
    this.report = report;
    // From the clock, so that no number of an earlier page or player comes back as an answer.
    this.request = Date.now();
    /** @type {DragMove[]} */
    this.waiting = [];
    this.inFlight = false;
    this.isSlow = false;
    this.timer = 0;
    this.slowTimer = 0;
    this.listening = new AbortController();
  }

  get isBusy() {
    return this.inFlight || this.waiting.length > 0;
  }

  /**
   * A newer move of the same drag replaces one that waits. The end of a drag is never dropped.
   * @param {DragMove} move
   */
  push(move) {
    this.waiting = [...this.waiting.filter((each) => each.gesture !== move.gesture), move];
    if (!this.inFlight) this.next();
  }

  /** @param {number | undefined} request The last one that the server has answered. */
  answered(request) {
    if (!this.inFlight || request !== this.request) return;
    this.isSlow = false;
    this.next();
  }

  /**
   * Like `answered` if a move waits. Streamlit sends from a timer, so this waits for a later one.
   * @param {number | undefined} request
   */
  async sendAhead(request) {
    if (!this.waiting.length || request !== this.request) return;
    this.answered(request);
    await new Promise((done) => setTimeout(done));
  }

  next() {
    this.stop();
    const move = this.waiting.shift();
    this.inFlight = Boolean(move);
    this.report();
    if (!move) return;
    this.transmit(move, RELAY_PATIENCE_MS);
    this.slowTimer = setTimeout(() => {
      this.isSlow = true;
      this.report();
    }, RELAY_SLOW_MS);
  }

  /**
   * An answer that does not come may be slow or lost. A move that arrives twice does no harm.
   * @param {DragMove} move
   * @param {number} patience In milliseconds.
   */
  transmit(move, patience) {
    this.request += 1;
    this.listening.abort();
    this.listening = new AbortController();
    // Only another move goes out that early. The end of a drag waits for the answer itself.
    const moveOn = () => this.waiting[0]?.held && this.answered(this.request);
    if (move.held) onQuickAnswer(moveOn, this.listening.signal);
    this.send({ kind: "drag", request: this.request, ...move });
    const retry = () => (this.waiting.length ? this.next() : this.transmit(move, 2 * patience));
    this.timer = setTimeout(retry, patience);
  }

  stop() {
    this.listening.abort();
    clearTimeout(this.slowTimer);
    clearTimeout(this.timer);
  }
}
