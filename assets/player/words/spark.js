// A small chart beside the picture, with a cursor at the current frame.
import { element, formatNumber, setText, svgElement } from "../base/dom.js";
import { typeset } from "../base/mathtext.js";

const SPARK_DASHES = ["", "5 3", "1.5 3", "6 3 1.5 3"];
const MOST_KNOTS = 40; // steps whose ends are marked on a curve that goes on between them

export class Spark {
  /** `xs` holds each frame's place on the axis that all the charts share, as a percentage. */
  constructor(chart, pane, xs) {
    this.xs = xs;
    const { low, high, place } = sparkScale(chart);
    this.place = place;
    this.cursor = element("div", "vip-cursor");
    const lines = svgElement("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none" });
    const area = element("div", "vip-spark-area", lines, this.cursor);
    const scale = [chart.log && "log scale", chart.better && `${chart.better} is better`];
    const head = element(
      "button",
      "vip-spark-head",
      element("b", "", ...typeset(chart.title)),
      element("span", "vip-scale", scale.filter(Boolean).join(", ")),
    );
    this.head = head;
    this.series = chart.series.map(({ label, values }, i) => {
      const { colour } = pane.look.style(`series-${i % 8}`);
      const dashes = SPARK_DASHES[i % SPARK_DASHES.length];
      lines.append(
        svgElement("path", { d: this.path(values), stroke: colour, "stroke-dasharray": dashes }),
      );
      const [dot, reading] = [element("div", "vip-dot"), element("span")];
      const sample = { d: "M0 4H40", stroke: colour, "stroke-dasharray": dashes };
      const key = [svgElement("svg", {}, svgElement("path", sample)), ...typeset(label), " "];
      const entry = element("span", "vip-reading", ...(chart.series.length > 1 ? key : []), reading);
      dot.style.background = entry.style.color = colour;
      area.append(dot);
      head.append(entry);
      const within = (values.length - 1) / (xs.length - 1);
      const atFrames = xs.map((_, frame) => values[Math.round(frame * within)]);
      if (within > 1 && xs.length <= MOST_KNOTS) {
        const knots = xs.map((x, frame) => `M${x} ${place(atFrames[frame])}h0`).filter((knot) => !knot.includes("NaN"));
        lines.append(svgElement("path", { d: knots.join(""), stroke: colour, class: "vip-knots" }));
      }
      return { values: atFrames, dot, reading };
    });
    const ends = [high, low].map((value) => element("span", "", formatNumber(value, 2)));
    const body = element("div", "vip-spark-body", element("div", "vip-spark-ends", ...ends), area);
    this.node = element("div", "vip-spark", head, body);
    area.onclick = (event) => {
      const box = area.getBoundingClientRect();
      const gaps = this.xs.map((x) => Math.abs(x - (100 * (event.clientX - box.left)) / box.width));
      pane.player.seekFrame(pane, gaps.indexOf(gaps.reduce((a, b) => Math.min(a, b))));
    };
  }

  path(values) {
    let pen = "M";
    // A series may have several values within each step.
    const { xs } = this;
    const within = (values.length - 1) / (xs.length - 1);
    const step = (value, i) => {
      const before = Math.min(Math.floor(i / within), xs.length - 2);
      const x = xs[before] + (i / within - before) * (xs[before + 1] - xs[before]);
      const y = this.place(value);
      const command = Number.isFinite(y) ? `${pen}${x.toFixed(2)} ${y.toFixed(2)}` : "";
      pen = command ? "L" : "M";
      return command;
    };
    return Array.from(values, step).join("");
  }

  update(frame) {
    this.cursor.style.left = `${this.xs[frame]}%`;
    for (const { values, dot, reading } of this.series) {
      const y = this.place(values[frame]);
      dot.hidden = !Number.isFinite(y);
      Object.assign(dot.style, { left: `${this.xs[frame]}%`, top: `${y}%` });
      setText(reading, formatNumber(values[frame] ?? NaN));
    }
  }
}

/** `place` is a percentage from the top. On a logarithmic scale, zero rests on the floor. */
function sparkScale({ series, log }) {
  const all = series.flatMap(({ values }) => [...values]);
  const usable = all.filter((value) => Number.isFinite(value) && (!log || value > 0));
  const [low, high] = [Math.min, Math.max].map((f) =>
    usable.length ? usable.reduce((a, b) => f(a, b)) : NaN,
  );
  // Zero gets a floor of its own, below every other value.
  const hasZero = log && all.some((value) => value <= 0);
  const floor = hasZero ? low * Math.min(0.1, (low / high) ** 0.15) : low;
  const scaled = (value) => (log ? Math.log(Math.max(value, floor)) : value);
  const span = scaled(high) - scaled(floor);
  const place = (value) => {
    if (!Number.isFinite(value)) return NaN;
    return span ? (100 * (scaled(high) - scaled(value))) / span : 50;
  };
  return { low: hasZero ? 0 : low, high: hasZero ? high || 0 : high, place };
}
