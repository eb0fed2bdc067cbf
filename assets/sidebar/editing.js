// The Undo and Redo buttons, with their keys.
import { change, iconButton, make } from "./parts.js";

export class Editing {
  /**
   * @param {PartSpec} spec
   * @param {PartStream} stream
   */
  constructor(spec, stream) {
    this.spec = spec;
    this.stream = stream;
    this.undo = iconButton("undo", "Undo", () => stream.send({ kind: "undo" }));
    this.redo = iconButton("redo", "Redo", () => stream.send({ kind: "redo" }));
    this.undo.title = "Undo (Ctrl+Z)";
    this.redo.title = "Redo (Ctrl+Shift+Z)";
    this.node = make("div", { className: "vip-editing" }, this.undo, this.redo);
    this.listening = new AbortController();
    const { signal } = this.listening;
    addEventListener("keydown", (event) => this.pressed(event), { signal });
    stream.addEventListener("change", () => this.enable(), { signal });
  }

  /** @param {PartSpec} spec */
  update(spec) {
    this.spec = spec;
    this.enable();
  }

  /** While edits are on their way, only the server knows what can be undone. */
  enable() {
    const { kept } = this.stream;
    const isKnown = !this.stream.isBehind && !Object.keys(kept.unfinished).length;
    change(this.undo, { disabled: isKnown && !this.spec.can_undo });
    change(this.redo, { disabled: isKnown && !this.spec.can_redo });
  }

  /** @param {KeyboardEvent} event */
  pressed(event) {
    const key = event.key?.toLowerCase();
    if (!(event.ctrlKey || event.metaKey) || event.altKey || !["z", "y"].includes(key)) return;
    // In a text field these keys undo the typing, as they do everywhere.
    const fields = 'textarea, input:not([type="range"], [type="checkbox"], [role="combobox"])';
    if (event.target instanceof Element && event.target.matches(fields)) return;
    event.preventDefault();
    (key === "y" || event.shiftKey ? this.redo : this.undo).click();
  }

  destroy() {
    this.listening.abort();
  }
}
