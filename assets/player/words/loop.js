// The method in a few lines, with those lit that the current step ran, and what it looks for.
import { element } from "../base/dom.js";

/**
 * What the picture's colours or its curve stand for.
 * @param {StagePane} pane
 */
function landscapeSentence({ picture, look, mode }) {
  const terrain = picture.terrain ?? picture.cut?.terrain;
  if (!terrain) return "";
  const { label } = terrain.ramp;
  const isFormula = label.includes("("); // such as F(x), which is no merit function
  const symbol = picture.loop?.symbols["θ"] ? " $θ$" : "";
  const merit = isFormula ? label : `the ${label.replace(/^the /, "")}${symbol}`;
  const shown = picture.kind === "curve" ? "The curve" : mode === "surface" ? "Height" : "Colour";
  const lowest = shown !== "Colour" ? "0" : look.dark ? "darkest" : "palest";
  const raised = picture.modifications.length ? " but for humps and tunnels" : "";
  return `${shown} is ${merit}, ${lowest} at a solution${raised}.`;
}

export class LoopView {
  constructor() {
    this.goal = element("p", "vip-goal");
    this.list = element("ol", "vip-lines");
    this.node = element("div", "vip-loop", this.goal, this.list);
    /** @type {Map<string, HTMLElement>} */
    this.lines = new Map();
  }

  /**
   * @param {StagePane} pane
   * @param {import("../base/mathtext.js").Notation} notation
   */
  build(pane, notation) {
    const { loop } = pane.picture;
    const goal = loop ? `${loop.goal} ${landscapeSentence(pane)}`.trim() : "";
    this.goal.replaceChildren(...notation.typeset(goal));
    const line = (/** @type {string} */ text) =>
      element("li", "vip-line", element("span", "", ...notation.typeset(text)));
    this.lines = new Map(loop?.lines.map(({ key, text }) => [key, line(text)]));
    this.list.replaceChildren(...this.lines.values());
    this.list.ariaLabel = "The method's loop";
    this.node.hidden = !goal && !this.lines.size;
  }

  /** @param {StageFrame} frame */
  update(frame) {
    for (const [key, line] of this.lines) line.ariaCurrent = frame.lines.includes(key) ? "true" : null;
  }

  scrollToCurrent() {
    const current = [...this.lines.values()].find((line) => line.ariaCurrent);
    if (current) this.node.scrollTop = current.offsetTop;
  }
}
