// The words and small charts that go with a picture.
import { Curves } from "./curves.js";
import { definitionNodes } from "./definition.js";
import { element, formatNumber, setText } from "../base/dom.js";
import { LoopView } from "./loop.js";
import { Notation } from "../base/mathtext.js";
import { TreeView } from "./tree.js";

// The size of the words as a share of the player's type, the open charts, and whether the
// sentence's symbols are defined. The first that fits is used, down to the least legible type.
const FITS = [
  [1.14, 2, true],
  [1.07, 2, true],
  [1, 1, true],
  [0.95, 1, true],
  ...[0.95, 0.9, 0.85, 0.8, 0.75].map((size) => [size, 0, true]),
  ...[0.9, 0.75].map((size) => [size, 0, false]),
];
const AT_REST = [1, 0.95, 0.9].flatMap((size) => [1, 0].map((open) => [size, open, false]));
const LEAST_TYPE = 0.9;
const SHORTER = 0.8; // of the longest sentence: below this, a larger type is tried again

const glossaryEntry = (symbol) => element("span", "", ...definitionNodes(symbol.dataset), " ");
const symbolsIn = (node) => [...node.querySelectorAll(".vip-symbol")];

export class Notes {
  constructor(pane) {
    this.pane = pane;
    this.step = element("span", "vip-step");
    this.evaluations = element("span", "vip-evaluations");
    this.title = element("div", "vip-title");
    this.text = element("div", "vip-text");
    this.inside = element("button", "vip-inside");
    this.inside.dataset.action = "inside";
    this.inside.onclick = () => pane.player.report("inside", pane);
    this.charts = element("div", "vip-charts");
    this.loop = new LoopView();
    this.glossary = element("div", "vip-glossary");
    this.lastFits = new Map(); // by the room: the place in FITS, and the sentence's length then
    const count = element("div", "vip-count", this.step, this.evaluations);
    const heading = element("div", "vip-heading", this.title, count);
    this.story = element("div", "vip-story", heading, this.text, this.glossary, this.inside);
    this.node = element("div", "vip-notes", this.loop.node, this.story, this.charts);
  }

  /** Beside other pictures there is no room for charts, and `brief` leaves only the sentence. */
  build(brief, keepsLoop = false) {
    const { pane } = this;
    const { frames, loop } = pane.picture;
    this.node.hidden = !frames.length;
    this.notation = new Notation(loop?.symbols);
    if (!keepsLoop) this.loop.build(pane, this.notation);
    if (JSON.stringify(loop) !== this.loopText) this.lastFits.clear();
    this.loopText = JSON.stringify(loop);
    const isAlone = pane.player.panes.length === 1;
    this.tree = isAlone && pane.treeMarks ? new TreeView(pane) : null;
    const refolded = () => {
      this.openCount = this.curves.openCount;
      this.tree?.measure();
      this.curves.update(pane.frame);
    };
    this.curves = isAlone ? new Curves(pane, this.tree, refolded) : null;
    this.charts.replaceChildren(...(this.curves?.nodes ?? []));
    this.charts.hidden = !this.curves?.nodes.length;
    this.glossary.hidden = brief;
    this.fitted = null;
    this.shortfall = 0; // of room for the loop, the sentence and its definitions
  }

  /** For the next picture of a drag, in the room that the last one had. */
  buildSequel(brief) {
    this.build(brief, JSON.stringify(this.pane.picture.loop) === this.loopText);
    this.measure(true);
  }

  /** Makes room for the longest step, so that nothing is cut off and nothing jumps during play. */
  measure(holdsStill) {
    const { node, story, curves } = this;
    const { frames } = this.pane.picture;
    const room = () => `${node.clientWidth} ${node.clientHeight}`;
    if (holdsStill) curves?.open(this.openCount ?? 1);
    else if (frames.length && node.clientWidth && room() !== this.fitted) {
      const length = ({ text, inside, lines }) =>
        text.length + 12 * text.split("$").length + 4 * inside.length + 20 * lines.length;
      const { rests } = this.pane.player.answer;
      const longest = rests ? frames.slice(-1) : frames.toSorted((a, b) => length(b) - length(a)).slice(0, 3);
      const fits = () => this.overflow <= 0;
      const count = curves?.parts.length ?? 0;
      const { zoom } = this.pane.look;
      // Beside small pictures the words are brief, and leave those the rest of the column.
      const tried = curves
        ? (rests ? AT_REST : FITS).filter(([size]) => size * zoom >= LEAST_TYPE)
        : [0.95, 0.9, 0.85, 0.8]
            .map((size) => [size / Math.sqrt(zoom), 0, false])
            .filter(([size]) => size * zoom >= LEAST_TYPE);
      const grows = this.pane.player.node.dataset.side !== "true";
      // Each try lays the page out three times. After an edit, what fitted before is tried first.
      const key = `${room()} ${zoom} ${count} ${rests}`;
      const last = this.lastFits.get(key);
      const first = last && length(longest[0]) > SHORTER * last.length ? last.place : 0;
      for (const fit of grows ? [curves ? FITS[2] : tried[0]] : tried.slice(curves ? first : 0)) {
        const [size, open, defines] = fit;
        const place = tried.indexOf(fit);
        if (!grows && defines && (place > first || !first)) {
          this.lastFits.set(key, { place, length: length(longest[0]) });
        }
        this.defines = defines;
        this.reserve(longest, size);
        curves?.open(Math.min(count, open));
        if (defines || rests || !curves) this.shortfall = this.overflow;
        if (fits()) break;
      }
      // At rest only a chart of the error says something of the answer.
      const most = rests ? Number(!!this.pane.picture.charts[0]?.log && !this.tree) : count;
      for (let open = most; open >= 0 && (open === most || !fits()); open--) curves?.open(open);
      Object.assign(this, { fitted: room(), openCount: curves?.openCount });
    }
    this.tree?.measure();
    this.shown = null;
  }

  /** Sets the type's size, and keeps as much room as the tallest of these steps takes in it. */
  reserve(frames, size) {
    const { node, story } = this;
    node.style.fontSize = `${size}em`;
    story.style.minHeight = "";
    node.classList.add("vip-measured");
    const heights = frames.map((frame) => (this.tell(frame), story.offsetHeight));
    node.classList.remove("vip-measured");
    story.style.minHeight = `${Math.max(...heights)}px`;
  }

  /** How many pixels of the words and charts are out of sight. */
  get overflow() {
    return this.node.scrollHeight - this.node.clientHeight;
  }

  tell(current) {
    const { evaluations } = current;
    const { frames } = this.pane.picture;
    setText(this.step, `Step ${frames.indexOf(current)} of ${frames.length - 1}`);
    const spent = `${formatNumber(evaluations, 9)} evaluation${evaluations === 1 ? "" : "s"}`;
    setText(this.evaluations, evaluations ? spent : "");
    const { answer, options, runs } = this.pane.player;
    const ending = answer.rests && runs.length === 1 && options.ending?.replaceAll("$", "\\$");
    this.title.replaceChildren(...this.notation.typeset(ending ? "How the run ended" : current.title));
    this.text.replaceChildren(...this.notation.typeset(ending || current.text));
    const defined = new Map(symbolsIn(this.text).map((symbol) => [symbol.dataset.symbol, symbol]));
    this.glossary.replaceChildren(...(this.defines ? [...defined.values()].map(glossaryEntry) : []));
    setText(this.inside, current.inside);
    this.inside.hidden = !current.inside;
  }

  update() {
    const { picture, frame, highlight, player } = this.pane;
    const current = picture.frames[frame];
    if (!current || this.shown === `${frame} ${highlight} ${player.playing}`) return;
    this.shown = `${frame} ${highlight} ${player.playing}`;
    // Read aloud a step at a time, but not as a torrent during play.
    this.story.ariaLive = player.playing ? "off" : "polite";
    this.tell(current);
    this.loop.update(current);
    if (player.room.host.dataset.crowded === "2") this.loop.scrollToCurrent();
    // Measuring the room would slow play or a drag down.
    const isMoving = player.playing || player.options.live;
    if (!isMoving && !this.glossary.hidden && this.story.offsetHeight) {
      // A step may be taller than those that were measured. It then takes the room of a chart.
      this.curves?.open(this.openCount ?? 1);
      while (this.overflow > 0 && this.curves?.openCount) this.curves.open(this.curves.openCount - 1);
      this.tree?.measure();
    }
    this.curves?.update(frame);
  }
}
