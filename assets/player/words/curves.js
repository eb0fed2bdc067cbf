// The small charts beside the picture, one above another on one horizontal axis. Those that do
// not fit are folded to their headings, and a click on a heading opens one in place of another.
import { element, formatNumber } from "../base/dom.js";
import { Spark } from "./spark.js";

/** @typedef {{ node: HTMLElement, head: HTMLElement, update(frame: number): void }} Foldable */

export class Curves {
  /**
   * @param {StagePane} pane
   * @param {Foldable | null} tree
   * @param {() => void} onFold Called when another chart has been opened.
   */
  constructor(pane, tree, onFold) {
    const { frames, charts } = pane.picture;
    const byEvaluations = charts.every((chart) => chart.against === "evaluations");
    const clock = frames.map((frame, i) => (byEvaluations ? frame.evaluations : i));
    const [first, last] = [clock[0], clock[clock.length - 1]];
    const places = clock.map((time) => (100 * (time - first)) / (last - first || 1));
    /** @type {Foldable[]} */
    const sparks = frames.length < 2 ? [] : charts.map((chart) => new Spark(chart, pane, places));
    const labels = [formatNumber(first, 9), byEvaluations ? "evaluations" : "step", formatNumber(last, 9)];
    this.axis = element("div", "vip-axis", ...labels.map((text) => element("span", "", text)));
    const trees = tree ? [tree] : [];
    /** In the order of their claim to be open. */
    this.parts = [...trees, ...sparks];
    this.openCount = this.parts.length;
    this.folded = element("div", "vip-folds");
    this.opened = element("div", "vip-opened");
    /** The order on the screen, which stays as it is. */
    this.order = [...this.parts];
    this.nodes = this.parts.length ? [this.opened, this.axis, this.folded] : [];
    /** @type {Foldable[] | null} */
    this.placed = null;
    this.open(this.openCount);
    for (const part of this.parts) {
      part.head.onclick = () => {
        if (this.parts.indexOf(part) < this.openCount) return;
        this.parts = [part, ...this.parts.filter((other) => other !== part)];
        this.open(Math.max(this.openCount, 1));
        part.head.focus({ preventScroll: true });
        part.node.scrollIntoView({ block: "nearest" });
        onFold();
      };
    }
  }

  /** @param {number} count */
  open(count) {
    if (count === this.openCount && this.parts === this.placed) return;
    [this.openCount, this.placed] = [count, this.parts];
    this.axis.hidden = this.parts.slice(0, count).every((part) => !(part instanceof Spark));
    this.parts.forEach(({ node, head }, i) => {
      node.classList.toggle("vip-folded", i >= count);
      head.ariaExpanded = String(i < count);
      head.tabIndex = i < count ? -1 : 0;
    });
    const nodes = (/** @type {boolean} */ isOpen) =>
      this.order.filter((part) => this.parts.indexOf(part) < count === isOpen).map((part) => part.node);
    this.opened.replaceChildren(...nodes(true));
    this.folded.replaceChildren(...nodes(false));
  }

  /** @param {number} frame */
  update(frame) {
    this.parts.forEach((part) => part.update(frame));
  }
}
