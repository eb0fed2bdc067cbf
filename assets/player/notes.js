// The words and small charts that go with a picture.
import { element, formatNumber, setText } from "./dom.js";
import { Spark } from "./spark.js";
import { TreeView } from "./tree.js";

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
    const count = element("div", "vip-count", this.step, this.evaluations);
    this.story = element("div", "vip-story", this.title, this.text);
    this.node = element("div", "vip-notes", count, this.story, this.inside, this.charts);
  }

  /** Beside other pictures there is room for the words only. */
  build(brief) {
    const { pane } = this;
    const { frames, charts } = pane.picture;
    this.node.hidden = !frames.length;
    this.sparks = brief || frames.length < 2 ? [] : charts.map((chart) => new Spark(chart, pane));
    this.tree = !brief && pane.treeMarks ? new TreeView(pane) : null;
    const parts = [...this.sparks, ...(this.tree ? [this.tree] : [])];
    this.charts.replaceChildren(...parts.map((part) => part.node));
    this.charts.dataset.columns = parts.length > 2 ? 2 : 1;
    this.charts.hidden = !parts.length;
    this.inside.hidden = !frames.some((frame) => frame.inside);
  }

  measure() {
    this.tree?.measure();
    this.shown = null;
  }

  update() {
    const { picture, frame, highlight, player } = this.pane;
    const current = picture.frames[frame];
    if (!current || this.shown === `${frame} ${highlight}`) return;
    this.shown = `${frame} ${highlight}`;
    // Read aloud a step at a time, but not as a torrent during play.
    this.story.ariaLive = player.playing ? "off" : "polite";
    setText(this.step, `Step ${frame} of ${picture.frames.length - 1}`);
    const { evaluations } = current;
    const spent = `${formatNumber(evaluations, 9)} evaluation${evaluations === 1 ? "" : "s"}`;
    setText(this.evaluations, evaluations ? spent : "");
    setText(this.title, current.title);
    setText(this.text, current.text);
    // The button keeps its room, so that the charts do not jump.
    setText(this.inside, current.inside || "\u00a0");
    this.inside.style.visibility = current.inside ? "visible" : "hidden";
    this.sparks.forEach((spark) => spark.update(frame));
    this.tree?.update(frame);
  }
}
