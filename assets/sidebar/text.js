// A field for a line of text, or for several.
import { shade } from "./gutter.js";
import { Field, change, listenForTyping, make, showText } from "./parts.js";

const MOST_ROWS = 8; // for browsers that do not fit a text area to its text

export class Text extends Field {
  /**
   * @param {PartSpec} spec
   * @param {PartStream} stream
   */
  constructor(spec, stream) {
    super(spec, stream);
    const input = spec.type === "text" ? make("textarea", {}) : make("input", { type: "text" });
    Object.assign(input, { spellcheck: false, autocomplete: "off", autocapitalize: "off" });
    input.style.setProperty("--lines", spec.lines);
    this.input = input;
    this.node.append(input);
    listenForTyping(input, stream, spec.key, () => ({ ...this.spec.edit, value: input.value }));
    for (const kind of ["input", "blur", "keyup"]) input.addEventListener(kind, () => this.dress());
    this.observer = new ResizeObserver(() => this.dress());
    this.observer.observe(input);
    document.fonts.ready.then(() => this.dress());
  }

  /**
   * @param {PartSpec} spec
   * @param {Stamp | null} stamp
   */
  update(spec, stamp) {
    const value = this.take(spec, stamp);
    change(this.input, { ariaLabel: spec.label, placeholder: spec.placeholder ?? "" });
    if (value === this.input.value) return;
    showText(this.input, value);
    this.dress();
  }

  dress() {
    const { input, spec } = this;
    this.node.classList.toggle("vip-part-typing", spec.key in this.stream.kept.unfinished);
    if (!(input instanceof HTMLTextAreaElement)) return;
    change(input, { rows: Math.max(spec.lines, input.value.split("\n", MOST_ROWS).length) });
    shade(input);
  }

  destroy() {
    this.observer.disconnect();
    if (this.spec.key in this.stream.kept.unfinished) this.stream.send();
  }
}
