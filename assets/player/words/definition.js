// Defines the symbol that is pointed at, tapped or given the focus.
import { clamp, element } from "../base/dom.js";
import { typeset } from "../base/mathtext.js";

/**
 * A symbol and its meaning, as they stand in a tip or under a step's sentence.
 * @param {DOMStringMap} entry The data of a typeset symbol.
 */
export function definitionNodes({ symbol, meaning }) {
  return [element("b", "", ...typeset(`$${symbol}$`)), "\u00a0", ...typeset(meaning ?? "")];
}

/**
 * Adds the tip to a player. The function returned takes it away if its symbol has gone.
 * @param {HTMLElement} node
 */
export function defineSymbols(node) {
  const tip = Object.assign(element("div", "vip-definition"), { role: "tooltip", hidden: true });
  /** @type {HTMLElement | null} */
  let shown = null;
  const show = (/** @type {EventTarget | null} */ target) => {
    shown = target instanceof Element ? target.closest(".vip-symbol") : null;
    tip.hidden = !shown;
    if (!shown) return;
    tip.replaceChildren(...definitionNodes(shown.dataset));
    const [at, around] = [shown.getBoundingClientRect(), node.getBoundingClientRect()];
    const left = clamp(at.left - around.left - 12, 0, around.width - tip.offsetWidth);
    const above = at.top - around.top - tip.offsetHeight - 4;
    tip.style.transform = `translate(${left}px, ${above < 0 ? at.bottom - around.top + 4 : above}px)`;
  };
  node.append(tip);
  node.addEventListener("pointerover", (event) => show(event.target));
  node.addEventListener("focusin", (event) => show(event.target));
  node.addEventListener("focusout", () => show(null));
  node.addEventListener("pointerleave", (event) => event.pointerType === "touch" || show(null));
  return () => shown && !shown.isConnected && show(null);
}
