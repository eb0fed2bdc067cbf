// The Link button, and its dialog with the page's own address once that holds every edit.
import { change, make } from "./parts.js";

const SENTENCES = {
  waiting: "The link follows as soon as your last changes are in it.",
  ready: "It holds the problem, solver, options, seed, view and step.",
  large: "This problem is too large for a link. Hand out its file instead.",
};
const OF_A_LESSON = {
  ...SENTENCES,
  ready: "It holds the whole lesson, so the server needs no copy of it.",
  large: "This lesson is too large for a link. Hand out its file instead.",
};

export class Link {
  /**
   * @param {PartSpec} spec
   * @param {PartStream} stream
   */
  constructor(spec, stream) {
    /** @type {(words: string, onclick: () => void) => HTMLButtonElement} */
    const button = (words, onclick) => make("button", { type: "button", className: "vip-part-button", onclick }, words);
    this.stream = stream;
    this.spec = spec;
    this.timer = 0;
    this.sentence = make("p", {});
    this.address = make("textarea", { readOnly: true, ariaLabel: "The link" });
    this.copy = button("Copy", () => {
      this.address.select();
      // The Clipboard API is missing on plain HTTP, which is how a classroom is served.
      this.copy.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
    });
    this.save = button("Save", () => stream.send(spec.save));
    const parts = [this.sentence, this.address, this.copy, this.save, button("Close", () => this.dialog.close())];
    const title = `A link to this ${"lesson" in spec ? "lesson" : "screen"}`;
    const body = make("div", { className: "vip-field" }, make("h2", {}, title), ...parts);
    /** @type {HTMLDialogElement} */
    this.dialog = make("dialog", { className: "vip-link", ariaLabel: title }, body);
    this.dialog.onclose = () => this.destroy();
    this.node = make("div", {}, button(spec.label, () => this.open()));
  }

  /** @param {PartSpec} spec Its `lesson`, if it has one, is the value of ?lesson=, or empty. */
  update(spec) {
    this.spec = spec;
  }

  open() {
    this.stream.send();
    this.copy.textContent = "Copy";
    this.show();
    this.node.appendChild(this.dialog).showModal();
    // The player keeps its step in the address, and tells nobody.
    this.timer = setInterval(() => this.show(), 100);
  }

  show() {
    const { lesson } = this.spec;
    const isLarge = lesson === undefined ? new URLSearchParams(location.search).has("kept") : !lesson;
    const address = lesson ? `${location.origin}${location.pathname}?lesson=${lesson}` : location.href;
    // A lesson's link comes with the page, and so later than the address.
    const isWaiting = lesson === undefined ? this.stream.kept.outbox.length : this.stream.isBehind;
    const state = isWaiting ? "waiting" : isLarge ? "large" : "ready";
    change(this.sentence, { textContent: (lesson === undefined ? SENTENCES : OF_A_LESSON)[state] });
    change(this.address, { value: address, hidden: state !== "ready" });
    change(this.copy, { hidden: state !== "ready" });
    change(this.save, { hidden: state !== "large" });
  }

  destroy() {
    clearInterval(this.timer);
    this.dialog.remove();
  }
}
