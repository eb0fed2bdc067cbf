// A curve, a map or parallel coordinates. Plotly gives the axes, zoom and pan; the picture is
// painted on two canvases beneath it, so that a frame costs no layout.
import { Backdrop } from "./backdrop.js";
import { Brush } from "../marks/brush.js";
import { extentOf } from "../marks/chosen.js";
import { Names } from "./names.js";
import { Curve, curveRange } from "./curve.js";
import { element, formatNumber, freshContext, literal, onTap, setText } from "../base/dom.js";
import { Explainer } from "./explainer.js";
import { followedRanges, isInSight, rangesBetween } from "./follow.js";
import { pixelFrame } from "../base/geometry.js";
import { describeItem, groupsOf } from "../marks/groups.js";
import { withAlpha } from "../base/look.js";
import { plotlyText } from "../base/mathtext.js";
import { pick } from "./pick.js";
import { describePlace } from "../marks/picture.js";
import { PLOT_CONFIG, baseLayout, rampTicks } from "../base/plot.js";
import { axisOf } from "../base/privates.js";

const cornersOf = ({ low, high }) => String([low, high]);

export class FlatView {
  constructor(pane) {
    this.pane = pane;
    this.backdrop = new Backdrop(element("canvas", "vip-backdrop"));
    this.canvas = element("canvas", "vip-marks");
    this.curve = new Curve();
    this.plot = element("div", "vip-plot");
    this.magnified = element("div", "vip-magnified");
    this.explainer = new Explainer(pane);
    this.names = new Names();
    const layers = [this.backdrop.canvas, this.canvas, this.plot, this.magnified, this.names.node, this.explainer.node];
    this.node = element("div", "vip-view", ...layers);
    this.node.onpointermove = (event) => this.hover(event);
    this.node.onpointerleave = () => (this.explainer.avoid(null), pane.hover(null));
    onTap(this.node, (event) => this.tap(event));
  }

  layout() {
    const { picture, terrain, look, sight, follows } = this.pane;
    const { low, high } = extentOf(this.pane);
    const axis = (i) => ({
      range: (!follows && sight.ranges?.[i]?.slice()) || [low[i], high[i]],
      tickfont: { size: 12 * look.zoom, color: withAlpha(look.ink, 0.75) },
      showgrid: false,
      zeroline: false,
      showline: true,
      mirror: true,
      linecolor: withAlpha(look.ink, 0.3),
      ticks: "outside",
      ticklen: 3,
      tickcolor: withAlpha(look.ink, 0.3),
      exponentformat: "e",
      constrain: "domain",
      automargin: !follows,
      ...(follows && { nticks: 5, tickangle: i && picture.kind === "map" ? -90 : 0 }),
    });
    const [xaxis, yaxis] = [axis(0), axis(1)];
    if (picture.kind !== "parallel") Object.assign(xaxis, { automargin: false, tickangle: 0 });
    if (picture.equal_scales) yaxis.scaleanchor = "x";
    if (picture.kind === "curve") {
      Object.assign(yaxis, terrain ? rampTicks(terrain.ramp) : { tickvals: [] }, {
        range: curveRange(terrain),
        fixedrange: true,
      });
    } else if (picture.kind === "parallel") {
      const ticks = { tickvals: [...picture.titles.keys()], ticktext: picture.titles.map(literal) };
      Object.assign(xaxis, ticks, { fixedrange: true });
      Object.assign(yaxis, { tickvals: [] });
    }
    // A small map beside a large one of the same place needs no numbers of its own.
    const { main } = this.pane.player;
    const isSmall = main && main !== this.pane && picture.kind === "map";
    const isRepeated = isSmall && (main.picture.world === picture.world || cornersOf(main.picture) === cornersOf(picture));
    const isBare = isRepeated || (picture.is_tilted && picture.kind === "map");
    if (picture.is_tilted) Object.assign(xaxis, { showticklabels: false, ticks: "" });
    if (isBare) [xaxis, yaxis].forEach((each) => Object.assign(each, { showticklabels: false, ticks: "" }));
    const left = { parallel: 4, map: 36, curve: 48 }[picture.kind] * look.zoom;
    return {
      ...baseLayout(look, this.room()),
      xaxis,
      yaxis,
      margin: isBare ? { l: 1, r: 1, t: 1, b: 1 } : { l: left, r: 6, t: 4, b: 22 * look.zoom },
      hovermode: false,
      // On a touch screen a drag must go on scrolling the page.
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
      annotations: [
        ...(picture.kind === "map" ? [] : picture.labels).map((label) => annotationOf(label, look)),
        ...(isBare ? [] : axisNames(picture, terrain, look)),
      ],
    };
  }

  /** The view's size. To read it lays the page out, so a drag makes do with the last reading. */
  room() {
    const { size, player } = this.pane;
    if (!player.options.live || this.measured?.size !== size) {
      this.measured = { size, clientWidth: this.node.clientWidth, clientHeight: this.node.clientHeight };
    }
    return this.measured;
  }

  async arrange() {
    const { Plotly } = this.pane.player;
    const layout = this.layout();
    const { backdropVersion } = this.pane;
    // A new run between the same axes, as in a drag, needs no work from Plotly.
    if (JSON.stringify(layout) === this.laidOut && !this.pane.follows) {
      if (backdropVersion !== this.backdropVersion) this.measure();
      this.backdropVersion = backdropVersion;
      return;
    }
    const laidOut = JSON.stringify(layout);
    // Not `react`: with equal scales it remembers the first ranges, and widens later ones to suit.
    await Plotly.newPlot(this.plot, [], layout, { ...PLOT_CONFIG, doubleClick: false });
    this.plot.on("plotly_relayouting", () => this.zoomed());
    this.plot.on("plotly_relayout", () => this.zoomed());
    this.measure();
    Object.assign(this, { following: null, laidOut, backdropVersion });
  }

  /** Moves the axes towards the action, at the pace of the points that glide. */
  follow() {
    const { picture, frame, glide, player } = this.pane;
    if (this.following?.glide !== glide) {
      this.following = { glide, from: this.frame.ranges, to: followedRanges(picture, frame) };
    }
    const ranges = rangesBetween(this.following.from, this.following.to, glide.blend);
    if (ranges.every((range, i) => String(range) === String(this.following.shown?.[i]))) return;
    this.following.shown = ranges;
    const change = ranges.map((range, i) => [`${"xy"[i]}axis.range`, range.slice()]);
    this.moving = player.Plotly.relayout(this.plot, Object.fromEntries(change));
    const { moving } = this;
    moving.then(() => this.moving === moving && (this.moving = null));
    this.measure();
  }

  zoomed() {
    if (this.moving) return;
    const ranges = ["xaxis", "yaxis"].map((name) => axisOf(this.plot, name).range);
    if (String(ranges) === String(this.frame?.ranges)) return;
    this.laidOut = null;
    // A zoom by hand takes over from Follow.
    this.pane.player.memory.follows = false;
    this.measure();
    this.draw();
    this.pane.looked({ ranges });
  }

  /** Lays the canvases under the area that Plotly has left between its axes. */
  measure() {
    const [xaxis, yaxis] = ["xaxis", "yaxis"].map((name) => axisOf(this.plot, name));
    const [width, height] = [xaxis.length, yaxis.length];
    this.frame = pixelFrame([xaxis.range, yaxis.range], width, height);
    const place = `left:${xaxis.offset}px;top:${yaxis.offset}px;width:${width}px;height:${height}px`;
    this.canvas.style.cssText = this.backdrop.canvas.style.cssText = this.explainer.node.style.cssText = place;
    this.names.node.style.cssText = place;
    this.canvas.dataset.ranges = JSON.stringify(this.frame.ranges);
    const { low, high } = this.pane.picture;
    const times = (high[0] - low[0]) / (xaxis.range[1] - xaxis.range[0]);
    this.frame.magnification = times;
    setText(this.magnified, times < 1.5 ? "" : `magnified ${formatNumber(+times.toPrecision(2), 9)}×`);
    this.magnified.style.cssText = `left:${xaxis.offset + width}px;top:${yaxis.offset}px`;
  }

  draw() {
    if (this.pane.follows) this.follow();
    const { pane, frame } = this;
    const relief = pane.relief.to.length || pane.relief.blend < 1 ? pane.relief : null;
    if (this.painted?.frame !== frame || this.painted.relief !== relief) {
      this.backdrop.paint(pane, frame);
      this.painted = { frame, relief };
    }
    this.groups = groupsOf(pane);
    if (frame.magnification > 1.5) this.groups = this.groups.filter((each) => isInSight(each, frame));
    if (pane.picture.kind === "curve") this.groups = this.curve.groups(pane, this.groups, frame);
    const brush = new Brush(freshContext(this.canvas, frame.width, frame.height), frame, pane.look);
    this.groups.forEach((group) => brush.draw(group));
    this.names.draw(pane, this.groups, frame, ([u, v]) => [frame.x(u), frame.y(v ?? 0)]);
    this.explainer.draw(this.groups, frame, this.names.boxes);
  }

  /** Where an event falls, in pixels and on the plane; null outside the axes. */
  locate(event) {
    const box = this.canvas.getBoundingClientRect();
    const [x, y] = [event.clientX - box.left, event.clientY - box.top];
    if (!this.groups || x < 0 || y < 0 || x > box.width || y > box.height) return null;
    const at = [this.frame.u(x), this.frame.v(y)].slice(0, this.pane.picture.low.length);
    return { at, found: pick(this.groups, this.frame, [x, y]) };
  }

  hover(event) {
    const { picture, terrain, relief } = this.pane;
    this.explainer.avoid(event);
    const place = event.buttons ? null : this.locate(event);
    if (!place) return this.pane.hover(null);
    const { at, found } = place;
    const onPoint = found?.group.kind === "points";
    const lines = [found && describeItem(found.group, found.item)];
    // A faded point is not where the plane shows it.
    if (!onPoint) lines.push(describePlace(picture, at));
    else if (found.item.opacity > 0.99) lines.push(describePlace(picture, found.item.points[0]));
    if (found?.item.isOff) lines.push("off this plane");
    const value = found ? NaN : (terrain?.fitnessAt(at, relief.to) ?? NaN);
    if (!Number.isNaN(value)) lines.push(`${terrain.ramp.label} ≈ ${formatNumber(value, 2)}`);
    return this.pane.hover({ event, found, text: lines.filter(Boolean).join("\n") });
  }

  tap(event) {
    const place = this.locate(event);
    if (place)
      this.pane.tapped(this.pane.picture.kind === "parallel" ? null : place.at, place.found);
  }
}

/** The axes are named inside their far ends, which leaves the margins to the picture. */
function axisNames({ kind, titles }, terrain, look) {
  if (kind === "parallel") return [];
  const up = kind === "map" ? `<i>${literal(titles[1])}</i>` : plotlyText(terrain?.ramp.label ?? "");
  const shared = { xref: "x domain", yref: "y domain", showarrow: false, borderpad: 1 };
  const bgcolor = withAlpha(look.paper, 0.7);
  const font = { size: 15 * look.zoom };
  return [
    { text: `<i>${literal(titles[0])}</i>`, x: 1, y: 0, xanchor: "right", yanchor: "bottom", xshift: -1, yshift: 1 },
    { text: up, x: 0, y: 1, xanchor: "left", yanchor: "top", xshift: 1, yshift: -1 },
  ]
    .filter(({ text }) => text && text !== "<i></i>")
    .map((name) => ({ ...shared, ...name, font, bgcolor }));
}

function annotationOf({ at, text, side }, look) {
  const [x, y = 0] = at;
  const above = (side[1] ?? 1) > 0;
  return {
    x,
    y,
    text: literal(text),
    showarrow: false,
    xanchor: ["left", "center", "right"][side[0] + 1],
    yanchor: above ? "bottom" : "top",
    xshift: at.length > 1 ? 18 * side[0] : -4 * side[0],
    yshift: above ? 3 : -3,
    font: { size: 12 * look.zoom },
  };
}
