// Sends changes to the server one request at a time. A change that is overtaken is never sent.
import { onQuickAnswer } from "../player/drag/arrival.js";

/** @typedef {{ values: Record<string, string>, ranges: Record<string, string[]> }} Changes */
/** @typedef {Changes & { request: number, held: string | null }} Message */

const PATIENCE_MS = 3000;

/** The number of the last request whose answer is on the page. */
function lastAnswered() {
  return Number(document.querySelector(".vip-receipt")?.getAttribute("data-request") ?? 0);
}

export class Requests {
  constructor() {
    /** @type {(message: Message) => void} */
    this.send = () => {};
    /** Called when everything has been answered. */
    this.onRest = () => {};
    /** @type {Changes | null} */
    this.waiting = null;
    /** @type {string | null} */
    this.held = null;
    /** @type {Changes | null} Sent again with the next, which may interrupt their request. */
    this.unanswered = null;
    this.inFlight = 0;
    this.timer = 0;
    this.listening = new AbortController();
    this.observer = new MutationObserver(() => lastAnswered() >= this.inFlight && this.answered());
  }

  get busy() {
    return this.inFlight > 0 || this.waiting !== null || this.held !== null;
  }

  /**
   * @param {Partial<Changes>} changes
   * @param {string | null} held The control that is still in the hand, if any.
   */
  ask(changes, held = null) {
    const earlier = this.waiting ?? this.unanswered;
    this.waiting = {
      values: { ...earlier?.values, ...changes.values },
      ranges: { ...earlier?.ranges, ...changes.ranges },
    };
    this.held = held;
    // A final value does not wait: it interrupts whatever the server is computing.
    if (!this.inFlight || held === null) this.flush();
  }

  flush() {
    if (!this.waiting) return;
    // The clock numbers the requests, so that those of all controls are in one order.
    this.inFlight = Math.max(Date.now(), this.inFlight + 1);
    this.listening.abort();
    this.listening = new AbortController();
    if (this.held !== null) onQuickAnswer(() => this.flush(), this.listening.signal);
    this.send({ ...this.waiting, request: this.inFlight, held: this.held });
    this.unanswered = this.waiting;
    this.waiting = null;
    this.observer.observe(document.body, { subtree: true, childList: true });
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.answered(), PATIENCE_MS);
  }

  answered() {
    this.observer.disconnect();
    this.listening.abort();
    clearTimeout(this.timer);
    this.inFlight = 0;
    this.unanswered = null;
    if (this.waiting) this.flush();
    else if (this.held === null) this.onRest();
  }
}
