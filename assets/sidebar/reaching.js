// Two short ways from the sidebar to the picture: for a keyboard, and on a phone.
import { make } from "./parts.js";

const PHONE = "(max-width: 768px)"; // up to this width Streamlit lays its sidebar over the page

/** A button that shows only while it has the focus, and passes that on to the player. */
export class Skip {
  /** @param {PartSpec} spec */
  constructor({ label }) {
    const onclick = () => {
      const shown = [...document.querySelectorAll('[data-action="play"], .vip-player')].reverse();
      /** @type {HTMLElement[]} */ (shown).find((node) => node.offsetParent)?.focus();
    };
    this.node = make("button", { type: "button", className: "vip-part-button vip-skip", onclick }, label);
  }

  update() {}
}

/** On a phone the pages are listed in the sidebar, which would stay over the chosen one. */
export function closeMenuOnChoice() {
  addEventListener("click", ({ target }) => {
    const isChoice = target instanceof Element && target.closest('[data-testid="stSidebarNavLink"]');
    /** @type {HTMLElement | null} */
    const close = document.querySelector('[data-testid="stSidebarCollapseButton"] button');
    const isOpen = document.querySelector('[data-testid="stSidebar"]:not([data-collapsed="true"], [aria-expanded="false"])');
    if (isChoice && isOpen && matchMedia(PHONE).matches) close?.click();
  });
}
