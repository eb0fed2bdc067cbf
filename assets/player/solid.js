// A surface, or S as a solid, in Plotly's three-dimensional scene.
import { afterPress, element, literal, onTap } from "./dom.js";
import { between } from "./geometry.js";
import { groupsOf } from "./groups.js";
import { isPoint, rowsOf } from "./picture.js";
import { PLOT_CONFIG, baseLayout, rampTicks } from "./plot.js";
import { Surface, pins } from "./surface.js";
import { meshTrace, solidTrace } from "./traces.js";

const HOME = { eye: { x: -0.55, y: -1.4, z: 1.2 }, center: { x: 0, y: 0, z: -0.08 } };
const SPACE_HOME = { eye: { x: 1.6, y: -1.15, z: 0.85 }, center: { x: 0, y: 0, z: -0.12 } };
const MAX_WIRED = 600; // beyond this many boxes in a layer, the smaller ones become dots
// One walk along all twelve edges of a box. The bits of a corner choose low or high.
const EDGE_WALK = [0, 1, 3, 2, 0, 4, 5, 1, 5, 7, 3, 7, 6, 2, 6, 4];

export class SolidView {
  constructor(pane) {
    this.pane = pane;
    this.plot = element("div", "vip-plot");
    this.node = element("div", "vip-view", this.plot);
    onTap(this.node, () => this.pointed && pane.tapped(this.pointed));
    // Redrawing would wrench the camera from the viewer's hand, so frames wait for the release.
    const hold = (press) => {
      this.held = press;
      afterPress(async () => {
        await cameraAtRest();
        if (this.held !== press) return;
        this.held = null;
        this.turned();
        if (this.behind) pane.player.invalidate(pane);
      });
    };
    this.node.addEventListener("pointerdown", hold, true);
  }

  layout() {
    const { picture, terrain, look, sight } = this.pane;
    const axis = (title, range) => ({
      title: { text: literal(title) },
      range,
      showbackground: false,
      showspikes: false,
      zeroline: false,
      gridcolor: look.dark ? "#343a46" : "#dcdfe5",
      tickfont: { size: 11 * look.zoom },
      nticks: 6,
      exponentformat: "e",
    });
    const [xaxis, yaxis, depth] = picture.titles.map((title, i) => {
      return axis(title, [picture.low[i], picture.high[i]]);
    });
    const zaxis = depth ?? { ...axis("", [-0.01, 1.05]), ...rampTicks(terrain.ramp) };
    const spans = picture.low.map((low, i) => (picture.equal_scales ? picture.high[i] - low : 1));
    const [x, y, z = 0.55] = spans.map((span) => span / Math.max(...spans));
    const camera = structuredClone(sight.camera ?? (depth ? SPACE_HOME : HOME));
    return {
      ...baseLayout(look, this.node),
      margin: { l: 0, r: 0, t: 0, b: 0 },
      scene: { xaxis, yaxis, zaxis, camera, aspectratio: { x, y, z }, dragmode: "turntable" },
    };
  }

  async arrange() {
    const { picture, terrain } = this.pane;
    if (this.surface?.picture !== picture) {
      this.surface = picture.kind === "map" ? new Surface(picture, terrain) : null;
    }
    if (this.listening) return;
    this.listening = true;
    await this.pane.player.Plotly.newPlot(this.plot, [], {}, solidConfig());
    this.plot.on("plotly_relayout", () => this.turned());
    this.plot.on("plotly_relayouting", () => this.turned());
    this.plot.on("plotly_unhover", () => this.held || (this.pointed = null));
    this.plot.on("plotly_hover", ({ points: [{ x, y }] }) => {
      this.pointed = this.surface ? [x, y] : null;
    });
  }

  turned() {
    const camera = this.plot._fullLayout?.scene?._scene?.getCamera();
    const eye = (each) => JSON.stringify([each.eye, each.center], (_, v) => v.toFixed?.(4) ?? v);
    if (camera && eye(camera) !== eye(this.layout().scene.camera)) this.pane.looked({ camera });
  }

  figure() {
    const { picture, look, relief } = this.pane;
    const data = [];
    let groups = groupsOf(this.pane).flatMap(thinBoxes);
    if (this.surface) {
      data.push(this.surface.trace(relief, look));
      groups = groups.filter((group) => !group.backdrop).map((group) => this.surface.lift(group));
      groups.push(...groups.flatMap(pins));
    } else if (picture.faces) {
      const [count, corners] = picture.faces.shape;
      const faces = Array.from({ length: count }, (_, i) =>
        rowsOf(picture.faces, i * corners, corners),
      );
      data.push(meshTrace(faces, look.style("curve").colour, 0.14));
    }
    const spans = [0, 1, 2].map((i) => picture.high[i] - picture.low[i] || 2);
    for (const group of groups) {
      if (group.kind === "polygons") {
        const { colour, fill } = look.style(group.role);
        data.push(
          meshTrace(
            group.items.map((item) => item.points),
            colour,
            fill,
          ),
        );
      }
      const items = group.items.map((item) => ({
        ...item,
        points: wire(group.kind, item.points, spans),
      }));
      data.push(solidTrace({ ...group, items }, look));
    }
    return { data, layout: this.layout() };
  }

  draw() {
    this.behind = !!this.held;
    if (this.held) return null;
    return this.pane.player.Plotly.react(this.plot, { ...this.figure(), config: solidConfig() });
  }
}

/** Plotly's camera coasts on in the first frame that comes 16 ms after the last move. */
async function cameraAtRest() {
  await new Promise((done) => setTimeout(done, 20));
  await new Promise(requestAnimationFrame);
  await new Promise(requestAnimationFrame);
}

function solidConfig() {
  return { ...PLOT_CONFIG, plotGlPixelRatio: Math.max(window.devicePixelRatio, 1.5) };
}

function thinBoxes(group) {
  if (group.kind !== "boxes" || group.items.length <= MAX_WIRED) return [group];
  const size = ({ points: [low, high] }) => Math.hypot(...low.map((x, i) => high[i] - x));
  const sorted = group.items.map((item) => [size(item), item]).sort((a, b) => b[0] - a[0]);
  const items = sorted.map(([, item]) => item);
  const dot = (item) => ({ ...item, points: [between(...item.points, 0.5)] });
  return [
    { ...group, items: items.slice(0, MAX_WIRED) },
    { ...group, kind: "points", size: 5, minor: true, items: items.slice(MAX_WIRED).map(dot) },
  ];
}

/** Any kind of mark in space as a polyline. */
function wire(kind, points, spans) {
  if (kind === "boxes") {
    return EDGE_WALK.map((corner) => [0, 1, 2].map((i) => points[(corner >> i) & 1][i]));
  }
  if (kind === "polygons") return [...points, points[0]];
  const shaft = points.filter(isPoint);
  if (kind !== "arrows" || shaft.length < 2) return points;
  const tip = shaft.at(-1);
  const step = tip.map((x, i) => (x - shaft.at(-2)[i]) / spans[i]);
  const whole = Math.hypot(...tip.map((x, i) => (x - shaft[0][i]) / spans[i]));
  const along = step.map((x) => x / Math.hypot(...step));
  const level = Math.hypot(along[0], along[1]);
  const side = level > 0.1 ? [-along[1] / level, along[0] / level, 0] : [1, 0, 0];
  const head = Math.min(0.035, 0.35 * whole);
  const barb = (sign) =>
    tip.map((x, i) => x + head * spans[i] * (0.45 * sign * side[i] - along[i]));
  return [...shaft, barb(1), tip, barb(-1)];
}
