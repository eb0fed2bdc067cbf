// A list of options or parameters. Grouped ones fold away.
import { make } from "./parts.js";
import { Row } from "./row.js";

/** @typedef {import("./row.js").Control} Control */

export class Controls {
  /**
   * @param {PartSpec} spec
   * @param {PartStream} stream
   */
  constructor(spec, stream) {
    this.spec = spec;
    this.stream = stream;
    this.node = make("div", { className: "vip-controls-list" });
    /** @type {Row[]} */
    this.rows = [];
    this.layout = "";
    this.listening = new AbortController();
    // A playing parameter stops for any other work, but the picture can be turned meanwhile.
    const interrupt = (/** @type {Event} */ { target }) => {
      if (!(target instanceof Element) || target.closest(".vip-player")) return;
      this.rows.filter((row) => row.player !== target).forEach((row) => row.pause());
    };
    for (const kind of ["pointerdown", "focusin"]) {
      addEventListener(kind, interrupt, { capture: true, signal: this.listening.signal });
    }
  }

  /**
   * @param {PartSpec} spec
   * @param {Stamp | null} stamp
   */
  update(spec, stamp) {
    const controls = /** @type {Control[]} */ (spec.controls);
    const rows = controls.map((c) => [c.name, c.words, c.choices, !c.span]);
    const layout = JSON.stringify([spec.edit, rows]);
    this.spec = spec;
    if (layout !== this.layout) this.build(controls);
    this.layout = layout;
    this.rows.forEach((row, place) => row.update(controls[place], stamp));
  }

  /** @param {Control[]} controls */
  build(controls) {
    this.rows.forEach((row) => row.pause());
    this.rows = controls.map((control) => new Row(control, this.spec.edit, this.stream));
    const open = Boolean(this.node.querySelector("details")?.open);
    const folder = make("details", { open }, make("summary", {}, "More options"));
    this.node.replaceChildren();
    for (const [group, rows] of Map.groupBy(this.rows, (row) => row.control.group)) {
      const nodes = rows.map((row) => row.node);
      if (group) folder.append(make("fieldset", {}, make("legend", {}, group), ...nodes));
      else this.node.append(...nodes);
    }
    if (folder.children.length > 1) this.node.append(folder);
  }

  destroy() {
    this.listening.abort();
    this.rows.forEach((row) => row.pause());
  }
}
