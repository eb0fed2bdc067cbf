// A button that opens a short list of others above it.
import { element } from "../base/dom.js";

export class Menu {
  /** @param {HTMLButtonElement} button */
  constructor(button) {
    this.button = button;
    this.list = element("div", "vip-menu-list");
    this.node = element("div", "vip-menu", button, this.list);
    this.closing = new AbortController();
    button.ariaHasPopup = "true";
    button.onclick = () => this.show(this.list.hidden);
    this.show(false);
  }

  /** @param {boolean} isOpen */
  show(isOpen) {
    this.list.hidden = !isOpen;
    this.button.ariaExpanded = String(isOpen);
    this.closing.abort();
    if (!isOpen) return;
    this.closing = new AbortController();
    const { signal } = this.closing;
    const clicked = (/** @type {MouseEvent} */ event) => {
      // A film shows its progress on its own button, which also cancels it.
      const stays = event.target instanceof Element && event.target.closest('[data-action="film"], label');
      if (!stays && !event.composedPath().includes(this.button)) this.show(false);
    };
    addEventListener("click", clicked, { signal });
    addEventListener("keydown", (event) => event.key === "Escape" && this.show(false), { signal });
  }
}
