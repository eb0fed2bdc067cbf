// One option or parameter: its name, its exact value, and a slider if it has one.
import { change, iconButton, listenForTyping, make, showText, typesetSymbol } from "./parts.js";
import { Scale } from "./scale.js";

/**
 * @typedef {object} Control As `Control` in vipview/app/fields.py.
 * @property {string} name
 * @property {string} words
 * @property {string} symbol
 * @property {string} help
 * @property {string} typed
 * @property {string} in_force
 * @property {string[]} choices
 * @property {import("./scale.js").Span | null} span
 * @property {string} group
 * @property {"" | "dice" | "play"} button
 */

const SWEEP_MS = 6000; // from one end of a parameter's range to the other

export class Row {
  /**
   * @param {Control} control
   * @param {Edit} edit What it sends, with its name and its value.
   * @param {PartStream} stream
   */
  constructor(control, edit, stream) {
    this.control = control;
    this.stream = stream;
    this.edit = { ...edit, name: control.name };
    this.key = JSON.stringify(this.edit);
    /** @type {Scale | null} */
    this.scale = null;
    /** @type {number | undefined} */
    this.timer = undefined;
    this.isPressed = false;
    this.hasMoved = false;

    const { name, words, symbol, choices } = control;
    const label = words || name;
    /** @type {HTMLSelectElement | HTMLInputElement} */
    this.field = choices.length
      ? make("select", {}, ...choices.map((choice) => make("option", {}, choice)))
      : make("input", { type: "text", spellcheck: false, autocomplete: "off" });
    this.field.ariaLabel = label;
    if (choices.length) this.field.onchange = () => this.send();
    else listenForTyping(this.field, stream, this.key, () => this.present);
    this.slider = make("input", { type: "range", ariaLabel: label });
    this.ends = ["from", "to"].map((end) =>
      make("input", {
        type: "text",
        className: "vip-end",
        ariaLabel: `${label}, ${end}`,
        title: "An end of the slider. Type another.",
      }),
    );
    const range = () => ({ kind: "range", name, value: this.ends.map((end) => end.value) });
    this.ends.forEach((end) => listenForTyping(end, stream, `${this.key} range`, range));
    this.player = iconButton("play_arrow", `Play ${label}`, () => this.togglePlay());
    const dice = iconButton("casino", "Roll a new seed", () => this.roll());

    const title = make("span", { className: "vip-control-name" }, words, " ", typesetSymbol(symbol));
    const buttons = { "": [], dice: [dice], play: [this.player] }[control.button];
    this.head = make("div", { className: "vip-control-head" }, title, ...buttons, this.field);
    this.node = make("div", { className: "vip-control" }, this.head);
    this.node.dataset.control = name;
    if (control.span) this.addSlider();
  }

  get present() {
    return { ...this.edit, value: this.field.value };
  }

  send() {
    this.stream.send(this.present, { field: this.key });
  }

  /** If another edit has come since the last move, that move is in the queue already. */
  release() {
    if (this.stream.held === this.key) this.send();
  }

  addSlider() {
    const { slider, stream } = this;
    const { button } = this.control;
    const track = button === "play" ? [this.ends[0], slider, this.ends[1]] : [slider];
    this.node.append(make("div", { className: "vip-control-track" }, ...track));
    const letGo = () => {
      if (!this.isPressed) return;
      this.isPressed = false;
      if (this.hasMoved) this.release();
      else stream.drop(this.key);
    };
    slider.onpointerdown = () => {
      this.pause();
      Object.assign(this, { isPressed: true, hasMoved: false });
      stream.hold(this.key, this.present);
      // A touch can end before the slider has reported where it was.
      const soon = () => setTimeout(letGo);
      for (const end of ["pointerup", "touchend"]) addEventListener(end, soon, { once: true });
    };
    slider.onblur = letGo;
    slider.oninput = () => {
      this.hasMoved = true;
      this.moved(this.isPressed);
    };
  }

  /** @param {boolean} isHeld */
  moved(isHeld) {
    const text = String(this.scale?.valueAt(this.slider.valueAsNumber));
    if (text === this.field.value) return;
    this.field.value = this.slider.ariaValueText = text;
    if (isHeld) this.stream.hold(this.key, this.present);
    else this.send();
  }

  roll() {
    const last = this.field.value;
    while (this.field.value === last) this.field.value = String(Math.ceil(Math.random() * 9999));
    this.send();
  }

  /** Moves the slider back and forth, by the clock: a slow server skips values. */
  togglePlay() {
    const { scale, slider } = this;
    if (this.timer !== undefined || !scale) return this.pause();
    const width = scale.max - scale.min;
    const began = performance.now() - (SWEEP_MS * (slider.valueAsNumber - scale.min)) / width;
    this.timer = setInterval(() => {
      const phase = ((performance.now() - began) / SWEEP_MS) % 2;
      slider.valueAsNumber = scale.min + width * Math.min(phase, 2 - phase);
      this.moved(true);
    }, 30);
    this.showPlaying(true);
  }

  pause() {
    if (this.timer === undefined) return;
    clearInterval(this.timer);
    this.timer = undefined;
    this.showPlaying(false);
    this.release();
  }

  /** @param {boolean} isPlaying */
  showPlaying(isPlaying) {
    const { player, control } = this;
    // A film of a playing parameter lasts this long: see player/export/film.js.
    if (isPlaying) this.node.dataset.period = String(2 * SWEEP_MS);
    else delete this.node.dataset.period;
    player.textContent = isPlaying ? "pause" : "play_arrow";
    player.title = player.ariaLabel = `${isPlaying ? "Pause" : "Play"} ${control.words || control.name}`;
  }

  /**
   * Shows the server's values, unless the user's are newer.
   * @param {Control} control
   * @param {Stamp | null} stamp
   */
  update(control, stamp) {
    const { field, slider, stream } = this;
    const { in_force: inForce, span } = control;
    const typed = stream.unanswered(this.key, stamp)?.value ?? control.typed;
    this.control = control;
    change(this.head, { title: control.help });
    this.node.classList.toggle("vip-set", typed !== "");
    if (field instanceof HTMLInputElement) {
      change(field, { placeholder: inForce });
      showText(field, typed);
    } else change(field, { value: typed || inForce });
    if (!span) return;
    const scale = (this.scale = new Scale(span));
    change(slider, { min: String(scale.min), max: String(scale.max), step: String(scale.step) });
    const value = Number((typed || inForce).replaceAll(",", ""));
    if (Number.isFinite(value) && scale.valueAt(slider.valueAsNumber) !== value) {
      slider.valueAsNumber = scale.positionOf(value);
    }
    change(slider, { ariaValueText: typed || inForce });
    const ends = stream.unanswered(`${this.key} range`, stamp)?.value ?? [span.low, span.high];
    this.ends.forEach((end, place) => showText(end, String(ends[place])));
  }
}
