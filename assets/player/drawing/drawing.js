// A view that is no landscape: shapes on a canvas, texts over them, and tables beside them.
import { afterPress, clamp, element, freshContext, onTap } from "../base/dom.js";
import { withAlpha } from "../base/look.js";
import { FIRST_SIGHT, axisParts, framing } from "./framing.js";
import { Labels } from "./labels.js";
import { paintShapes, shapeAt } from "./painting.js";
import { itemsOf, textsOf } from "./states.js";
import { Tables } from "./tables.js";

const UNLIT = 0.16; // the opacity of the shapes that a row does not light
const MOST_BUTTONS = 8; // solutions; of more, one is chosen from a list
const TURN_PER_PIXEL = 0.008;

/**
 * A row of buttons of which one is pressed.
 * @param {string} title
 * @param {string[]} labels
 * @param {number} pressed
 * @param {(index: number) => void} choose
 */
function choice(title, labels, pressed, choose) {
  if (labels.length > MOST_BUTTONS) {
    const list = element("select", "", ...labels.map((label) => new Option(label)));
    Object.assign(list, { selectedIndex: pressed, onchange: () => choose(list.selectedIndex) });
    return element("label", "vip-choice", title, list);
  }
  const buttons = labels.map((label, i) =>
    Object.assign(element("button", "", label), { ariaPressed: i === pressed, onclick: () => choose(i) }),
  );
  return element("div", "vip-choice", title, element("div", "vip-pair", ...buttons));
}

export class DrawingView {
  /** @param {any} pane */
  constructor(pane) {
    this.pane = pane;
    this.paper = element("canvas");
    // As in a flat view, `canvas` is the rectangle itself, on which handles are laid.
    this.canvas = element("div", "vip-rectangle");
    this.labels = new Labels();
    this.tables = new Tables((keys) => this.light(keys));
    this.figure = element("div", "vip-figure", this.paper, this.canvas, this.labels.node);
    this.choices = element("div", "vip-controls vip-choices");
    const body = element("div", "vip-drawn", this.figure, this.tables.node);
    this.node = element("div", "vip-view vip-drawing-view", this.choices, body);
    this.figure.onpointermove = (/** @type {PointerEvent} */ event) => this.hover(event);
    this.figure.onpointerleave = () => (this.tables.mark(undefined), pane.hover(null));
    this.figure.onpointerdown = (/** @type {PointerEvent} */ event) => this.turn(event);
    onTap(this.figure, (/** @type {PointerEvent} */ event) => this.tap(event));
    /** @type {string[] | null} */
    this.lit = null;
    /** @type {DrawingGroup[]} */
    this.painted = [];
    this.room = [1, 1];
    this.tool = 0;
    this.offered = this.told = this.fitted = "";
  }

  /** @returns {Drawing} */
  get drawing() {
    return this.pane.picture.drawing;
  }

  /** The tools that this page lets a click use, as names and labels. */
  get tools() {
    return this.pane.player.options.editable ? Object.entries(this.drawing.tools) : [];
  }

  /** From where a solid drawing is seen, or null if from above. */
  get sight() {
    const { memory } = this.pane.player;
    return this.drawing.low.length === 3 && !memory.fromAbove ? (this.pane.sight.turned ?? FIRST_SIGHT) : null;
  }

  /**
   * At its end a run shows a solution, if it has one.
   * @param {number} frame
   */
  stateOf(frame) {
    const { picture, player } = this.pane;
    const played = Math.max(picture.frames.length, 1);
    if (frame < played - 1 || !picture.solutions) return frame;
    return played + Math.min(player.memory.chosen ?? picture.rests_on, picture.solutions - 1);
  }

  arrange() {
    const { pane, node } = this;
    const isSmall = pane.player.main && pane.player.main !== pane;
    node.dataset.small = Boolean(isSmall);
    node.dataset.tables = node.clientWidth > 1.45 * node.clientHeight ? "beside" : "beneath";
    this.offerChoices();
    this.told = "";
    this.tables.show(this.drawing.tables, this.stateOf(pane.frame));
    this.room = [this.figure.clientWidth, this.figure.clientHeight];
    this.labels.chosen = [];
  }

  offerChoices() {
    const { picture, player, frame } = this.pane;
    const shown = this.stateOf(frame) - Math.max(picture.frames.length, 1);
    const { tools, sight } = this;
    const offered = JSON.stringify([picture.solutions, Math.max(shown, -1), tools, this.tool, !sight, this.drawing.low.length]);
    if (offered === this.offered) return;
    this.offered = offered;
    const numbers = Array.from({ length: picture.solutions }, (_, i) => String(i + 1));
    const pickTool = (/** @type {number} */ i) => ((this.tool = i), this.offerChoices());
    const pickSight = (/** @type {number} */ i) => ((player.memory.fromAbove = !i), player.rearrange());
    const rows = [
      numbers.length > 1 && choice("Solution", numbers, shown, (i) => player.chooseSolution(i)),
      tools.length > 0 && choice("A click", tools.map(([, label]) => label), this.tool, pickTool),
      this.drawing.low.length === 3 && choice("", ["From above", "In 3-D"], sight ? 1 : 0, pickSight),
    ];
    this.choices.replaceChildren(...rows.filter(Boolean));
  }

  draw() {
    const { pane, drawing, room } = this;
    const { look, glide } = pane;
    const to = this.stateOf(pane.frame);
    const moment = { from: this.stateOf(glide.from ?? pane.frame), to, blend: glide.blend };
    const framed = framing(drawing, room, look.zoom, this.sight);
    const [left, top, width, height] = framed.box;
    // A new `frame` has the handles measured again, which is not worth it on each step of a play.
    if (this.fitted !== String([framed.box, framed.frame.ranges])) {
      Object.assign(this, { frame: framed.frame, fitted: String([framed.box, framed.frame.ranges]) });
      this.canvas.style.cssText = `left:${left}px;top:${top}px;width:${width}px;height:${height}px`;
    }
    this.painted = drawing.shapes
      .filter((shapes) => !shapes.label || pane.shows(shapes))
      .map((shapes) => ({ shapes, items: this.dimmed(shapes, itemsOf(shapes, moment, framed.toPixel)) }));

    const context = freshContext(this.paper, room[0], room[1]);
    const axes = axisParts(framed, look.zoom);
    context.save();
    if (framed.axes) {
      context.fillStyle = context.strokeStyle = withAlpha(look.ink, 0.3);
      context.lineWidth = 1;
      context.strokeRect(left, top, width, height);
      axes.ticks.forEach(([x, y, across, down]) => context.fillRect(x, y, across, down));
      context.beginPath();
      context.rect(left, top, width, height);
      context.clip();
    }
    paintShapes(context, this.painted, look);
    context.restore();

    const ticks = axes.labels.map((label) => ({ ...label, colour: look.ink, opacity: 0.8 }));
    this.labels.show([...ticks, ...this.painted.flatMap((group) => this.labelsOf(group, to))], room, look);
    if (this.told !== `${pane.picture.digest} ${to}`) {
      this.told = `${pane.picture.digest} ${to}`;
      this.tables.show(drawing.tables, to);
      this.offerChoices();
      this.node.dataset.state = to;
    }
  }

  /**
   * @param {DrawingShapes} shapes
   * @param {DrawingItem[]} items
   */
  dimmed({ keys }, items) {
    const { lit } = this;
    if (!lit || !keys.length) return items;
    return items.map((item) => (lit.includes(keys[item.index]) ? item : { ...item, opacity: UNLIT * item.opacity }));
  }

  /**
   * @param {DrawingGroup} group
   * @param {number} state
   */
  labelsOf({ shapes, items }, state) {
    if (!shapes.texts) return [];
    const texts = textsOf(shapes.texts, state);
    const { colour } = this.pane.look.style(shapes.style);
    return items.map(({ index, points, opacity }) => {
      return { text: texts[index], places: points, side: shapes.side, look: shapes.box, colour, opacity, key: shapes.keys[index] };
    });
  }

  /** @param {string[] | null} keys */
  light(keys) {
    this.lit = keys;
    this.node.dataset.lit = keys?.join(" ") ?? "";
    this.pane.player.invalidate(this.pane);
  }

  /**
   * The shape under the pointer. A text stands for the shape of the same key.
   * @param {PointerEvent} event
   */
  locate(event) {
    const { key } = /** @type {HTMLElement} */ (event.target).dataset;
    const named = key && this.painted.find(({ shapes }) => shapes.keys.includes(key))?.shapes;
    if (named) return { shapes: named, index: named.keys.indexOf(key) };
    const box = this.figure.getBoundingClientRect();
    return shapeAt(this.painted, [event.clientX - box.left, event.clientY - box.top]);
  }

  /** @param {PointerEvent} event */
  hover(event) {
    const found = event.buttons ? null : this.locate(event);
    const key = found?.shapes.keys[found.index];
    const notes = found?.shapes.notes;
    const text = found && notes ? textsOf(notes, this.stateOf(this.pane.frame))[found.index] : "";
    this.figure.style.cursor = key && this.tools.length ? "pointer" : this.sight ? "grab" : "";
    this.tables.mark(key);
    this.pane.hover({ event, text: text.replaceAll("$", "\\$") });
  }

  /** @param {PointerEvent} event */
  tap(event) {
    const found = this.locate(event);
    const [key, tool] = [found?.shapes.keys[found.index], this.tools[this.tool]?.[0]];
    if (key && tool) this.pane.player.report("tool", this.pane, { tool, key });
  }

  /**
   * A drag turns a solid drawing. A finger only turns it sideways, and goes on scrolling the page.
   * @param {PointerEvent} down
   */
  turn(down) {
    const { sight, pane } = this;
    if (!sight || down.button !== 0) return;
    const turning = new AbortController();
    const move = (/** @type {PointerEvent} */ event) => {
      const turn = sight.turn - TURN_PER_PIXEL * (event.clientX - down.clientX);
      const tilt = clamp(sight.tilt + TURN_PER_PIXEL * (event.clientY - down.clientY), 0.05, Math.PI / 2);
      pane.looked({ turned: { turn, tilt } });
      pane.player.invalidate(pane);
    };
    addEventListener("pointermove", move, { signal: turning.signal });
    afterPress(() => turning.abort());
  }
}
