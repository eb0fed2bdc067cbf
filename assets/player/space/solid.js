// A surface, or S as a solid. Plotly gives the axes; the picture is painted on two canvases above
// it through the same camera, so that a frame repaints only what has moved.
import { Blocks, hasEdges, hasFaces, isSolidRole } from "./blocks.js";
import { Brush, styleOf } from "../marks/brush.js";
import { Camera, listenForTurning, turnedViewpoint } from "./camera.js";
import { CuttingPlane } from "./cut.js";
import { extentOf } from "../marks/chosen.js";
import { Names } from "../flat/names.js";
import { DepthImage } from "./depth.js";
import { element, formatNumber, freshContext, literal, onTap, setText } from "../base/dom.js";
import { followedRanges, rangesBetween } from "../flat/follow.js";
import { Ground } from "./ground.js";
import { describeItem, groupsOf } from "../marks/groups.js";
import { Perspective, drawShadows } from "./perspective.js";
import { pick } from "../flat/pick.js";
import { describePlace } from "../marks/picture.js";
import { PLOT_CONFIG, baseLayout, rampTicks } from "../base/plot.js";
import { GROUND_BASE, GROUND_TOP, Surface } from "./surface.js";

const HOME = { azimuth: -2.03, elevation: 0.8, zoom: 1 };
const SPACE_HOME = { azimuth: -0.6, elevation: 0.6, zoom: 1 };
const MOVING_PIXELS = 450_000; // of the painted image, while it changes on every frame
const RESTING_PIXELS = 3_000_000;
const SLOW_FRAME_MS = 36;
const REST_MS = 150;
const MAX_DRAPED = 40; // a larger group of areas is only painted on the ground

const homes = new Map();

export class SolidView {
  constructor(pane) {
    this.pane = pane;
    this.plot = element("div", "vip-plot");
    this.solids = element("canvas", "vip-solids");
    this.canvas = element("canvas", "vip-projected");
    this.magnified = element("div", "vip-magnified");
    this.cut = new CuttingPlane(pane);
    this.names = new Names();
    const layers = [this.plot, this.cut.canvas, this.solids, this.canvas, this.names.node, this.magnified];
    const space = element("div", "vip-view vip-space", ...layers);
    this.node = element("div", "vip-view", space, this.cut.controls);
    space.onpointermove = (event) => this.hover(event);
    space.onpointerleave = () => pane.hover(null);
    onTap(space, (event) => this.tap(event));
    listenForTurning(
      space,
      (...change) => this.turn(...change),
      (held) => {
        this.held = held;
        pane.player.invalidate(pane);
      },
    );
  }

  get viewpoint() {
    const { sight, picture } = this.pane;
    if (sight.camera || !this.surface) return sight.camera ?? SPACE_HOME;
    // Pictures of one world begin from the same side, and keep it while a parameter changes.
    if (!homes.has(picture.world)) {
      homes.set(picture.world, turnedViewpoint(HOME, this.surface.turnToValleys(HOME.azimuth), 0));
    }
    return homes.get(picture.world);
  }

  turn(...change) {
    this.pane.looked({ camera: turnedViewpoint(this.viewpoint, ...change) });
    this.pane.player.invalidate(this.pane);
  }

  room() {
    const { equal_scales } = this.pane.picture;
    const { low, high } = this.surface ? this.pane.picture : extentOf(this.pane);
    const spans = low.map((_, i) => (equal_scales ? high[i] - low[i] : 1));
    const [x, y, z = 0.5] = spans.map((span) => span / Math.max(...spans));
    const sides = [x, y, z];
    if (this.surface) return { low: [...low, GROUND_BASE], high: [...high, GROUND_TOP], sides };
    const ranges = this.ranges ?? low.map((_, i) => [low[i], high[i]]);
    return { low: ranges.map(([from]) => from), high: ranges.map(([, to]) => to), sides };
  }

  /** Narrows the axes to the action, at the pace of the points that glide. */
  follow() {
    const { picture, frame, glide, player } = this.pane;
    if (this.following?.glide !== glide) {
      const to = followedRanges(picture, frame);
      this.following = { glide, from: this.ranges ?? to, to };
    }
    const ranges = rangesBetween(this.following.from, this.following.to, glide.blend);
    if (String(ranges) === String(this.ranges)) return;
    this.ranges = ranges;
    this.aim();
    // New tick labels take Plotly too long for every frame of the way.
    if (glide.blend === 1) player.Plotly.react(this.plot, this.axesFigure());
    this.arranged = null;
  }

  layout() {
    const { picture, terrain, look } = this.pane;
    const { low, high, sides } = this.room();
    const axis = (i) => ({
      title: { text: literal(picture.titles[i] ?? "") },
      range: [low[i], high[i]],
      showbackground: false,
      showspikes: false,
      showgrid: !this.surface || i === 2,
      zeroline: false,
      gridcolor: look.dark ? "#343a46" : "#dcdfe5",
      tickfont: { size: 11 * look.zoom },
      showticklabels: !picture.is_tilted || (!!this.surface && i === 2),
      tickangle: 0,
      nticks: 6,
      exponentformat: "e",
    });
    const [xaxis, yaxis, zaxis] = [0, 1, 2].map(axis);
    if (this.surface) Object.assign(zaxis, rampTicks(terrain.ramp));
    const [x, y, z] = sides;
    return {
      ...baseLayout(look, this.node),
      margin: { l: 0, r: 0, t: 0, b: 0 },
      scene: { xaxis, yaxis, zaxis, aspectratio: { x, y, z }, hovermode: false },
    };
  }

  async arrange() {
    const { picture, terrain, player, follows } = this.pane;
    if (!follows || this.picture !== picture) this.ranges = this.following = this.camera = null;
    if (this.picture !== picture) {
      this.picture = picture;
      this.surface = picture.kind === "map" ? new Surface(picture, terrain) : null;
      this.painter = this.surface ? new Ground(this.surface) : new Blocks(picture);
    }
    const layout = this.layout();
    if (JSON.stringify(layout) === this.arranged) return;
    this.arranged = JSON.stringify(layout);
    this.size = [layout.width, layout.height];
    this.images = new Map();
    this.aim();
    this.axesFrom = this.aimedFrom;
    await player.Plotly.react(this.plot, this.axesFigure());
  }

  axesFigure() {
    const layout = this.layout();
    layout.scene.camera = this.camera.forPlotly();
    const config = { ...PLOT_CONFIG, plotGlPixelRatio: Math.max(window.devicePixelRatio, 1.5) };
    // Plotly draws no axes without a trace, and a line through one point is invisible.
    const [x, y, z] = this.room().low;
    const nothing = { type: "scatter3d", mode: "lines", x: [x], y: [y], z: [z] };
    return { data: [nothing], layout, config };
  }

  aim() {
    this.aimedFrom = this.viewpoint;
    this.camera = new Camera(this.room(), this.viewpoint, ...this.size, 44 * this.pane.look.zoom);
    return this.camera;
  }

  /** A coarse image while things move, and a fine one once they have stopped. */
  chooseImage() {
    const { player, relief } = this.pane;
    const { filming } = player.node.dataset;
    const moving = !filming && (this.held || relief.blend < 1 || player.playing);
    const [most, finest] = [moving ? MOVING_PIXELS : RESTING_PIXELS, moving || filming ? 1.5 : 2];
    const ratio = Math.min(finest, Math.sqrt(most / (this.size[0] * this.size[1])));
    if (!this.images.has(ratio)) this.images.set(ratio, new DepthImage(...this.size, ratio));
    clearTimeout(this.resting);
    if (moving) {
      const refine = () => this.pane.view === this && player.invalidate(this.pane);
      this.resting = setTimeout(refine, REST_MS);
    }
    return this.images.get(ratio);
  }

  /** Repaints the ground or S if that has changed, and the areas or boxes if they have. */
  paintSolids(areas) {
    const { look, relief } = this.pane;
    const { camera, painter, surface } = this;
    const image = this.chooseImage();
    const setting = [image, camera, look, surface && relief];
    const covering = [look, painter, ...areas.flatMap(({ items }) => items)];
    const differs = (now, before) =>
      now.length !== before?.length || now.some((each, i) => each !== before[i]);
    const [moved, changed] = [differs(setting, this.setting), differs(covering, this.covering)];
    Object.assign(this, { image, setting, covering });
    if (!moved && !changed) return;

    surface?.raise(relief);
    if (moved || (surface && !areas.length)) painter.paint(image, camera, look);
    if (surface && areas.length && changed) painter.paintAreas(areas, look);
    if (!surface || areas.length) painter.cover(image, camera, look, areas);
    image.showOn(this.solids);
  }

  /** Without a GPU the axes are most of a turn's cost. They then stay away until it ends. */
  turnAxes() {
    const now = performance.now();
    const isSlow = now - this.turnedAt > SLOW_FRAME_MS && now - this.turnedAt < 5 * SLOW_FRAME_MS;
    if (!this.held) this.slowTurns = 0;
    const away = this.slowTurns > 3;
    this.plot.style.visibility = away ? "hidden" : "";
    if (away || this.axesFrom === this.aimedFrom) return;
    this.slowTurns = isSlow && this.held ? this.slowTurns + 1 : 0;
    Object.assign(this, { turnedAt: now, axesFrom: this.aimedFrom });
    this.pane.player.Plotly.relayout(this.plot, { "scene.camera": this.camera.forPlotly() });
  }

  draw() {
    const { pane, surface } = this;
    if (!this.camera || this.aimedFrom !== this.viewpoint) this.aim();
    this.turnAxes();
    if (pane.follows) this.follow();
    const { low, high } = this.camera.room;
    const times = (this.picture.high[0] - this.picture.low[0]) / (high[0] - low[0]);
    setText(this.magnified, times < 1.5 ? "" : `magnified ${formatNumber(+times.toPrecision(2), 9)}×`);
    const all = groupsOf(pane);
    const isArea = ({ kind, marks }) => marks && (kind === "boxes" || kind === "polygons");
    const areas = all.filter(surface ? isArea : hasFaces);
    // The field's arrows would only clutter a surface, or solid boxes.
    const isCrowded = surface || this.picture.marks.some(({ style }) => isSolidRole(style));
    const slice = this.cut.update();
    const onCut = (group) => (group.role === "field" ? { ...group, backdrop: false, width: 1.4, minor: true, items: slice.arrows } : group);
    this.groups = slice ? all.map(onCut) : all.filter((group) => !(group.backdrop && isCrowded));
    this.paintSolids(areas);
    this.cut.paint(this.camera, this.size);

    const hasOutline = (group) => (surface ? group.items.length <= MAX_DRAPED : hasEdges(group));
    const perspective = new Perspective(this.camera, {
      nearnessAt: (x, y) => Math.max(this.image.nearnessAt(x, y), this.cut.nearnessAt(x, y)),
    });
    this.projected = this.groups
      .filter((group) => !areas.includes(group) || hasOutline(group))
      .flatMap((group) => perspective.flatten(surface ? surface.lift(group) : group))
      .filter(({ items }) => items.length);
    const seen = new Set([...areas, ...this.projected].map(({ label }) => label));
    this.groups = this.groups.filter(({ label }) => seen.has(label));
    const [width, height] = this.size;
    Object.assign(this.canvas.style, { width: `${width}px`, height: `${height}px` });
    const context = freshContext(this.canvas, width, height);
    const brush = new Brush(context, this.pixelFrame(), pane.look);
    for (const group of this.projected) {
      const style = styleOf(group, pane.look);
      const isBall = group.kind === "points" && !group.minor && style.symbol === "circle";
      if (surface && isBall) drawShadows(context, group, style.size);
      brush.draw(group.backdrop ? quietened(group) : group);
    }
    this.names.draw(pane, this.projected, this.pixelFrame(), (at) => this.pixelOf(at));
  }

  pixelFrame() {
    const [width, height] = this.size;
    return { width, height, x: (x) => x, y: (y) => y };
  }

  /** Where a point of the picture is drawn, in pixels from the view's corner. */
  pixelOf(point) {
    return this.camera.pixel(this.surface ? this.surface.rest(point) : point).slice(0, 2);
  }

  /** The mark under the pointer, and on a surface the point of the plane there. */
  locate(event) {
    if (!this.projected || !this.camera) return null;
    const box = this.node.getBoundingClientRect();
    const [x, y] = [event.clientX - box.left, event.clientY - box.top];
    const nearness = this.image.nearnessAt(x, y);
    const hit = nearness ? this.camera.pointAt([x, y, nearness]) : null;
    const mark = pick(this.projected, this.pixelFrame(), [x, y]);
    const found = mark ?? (hit && this.boxAt(hit));
    return { at: this.surface && hit ? hit.slice(0, 2) : null, found };
  }

  boxAt(point) {
    const { low, high } = this.picture;
    const holds = ({ points: [from, to] }) =>
      from.every((_, i) => {
        const slack = this.surface ? 0 : 0.004 * (high[i] - low[i]);
        return from[i] - slack <= point[i] && point[i] <= to[i] + slack;
      });
    const boxes = this.groups.filter(({ kind, role }) => kind === "boxes" && role !== "linked");
    const group = boxes.findLast(({ items }) => items.some(holds));
    return group && { group, item: group.items.find(holds) };
  }

  hover(event) {
    const { picture, terrain, relief } = this.pane;
    const place = event.buttons ? null : this.locate(event);
    this.pointed = place?.at;
    if (!place) return this.pane.hover(null);
    const { at, found } = place;
    const point = found?.item.source;
    const lines = [found && describeItem(found.group, found.item)];
    if (point?.opacity > 0.99) lines.push(describePlace(picture, point.points[0]));
    else if (at && !point) lines.push(describePlace(picture, at));
    const value = at && !found ? terrain.fitnessAt(at, relief.to) : NaN;
    if (!Number.isNaN(value)) lines.push(`${terrain.ramp.label} ≈ ${formatNumber(value, 2)}`);
    return this.pane.hover({ event, found, text: lines.filter(Boolean).join("\n") });
  }

  tap(event) {
    const place = this.locate(event);
    if (place) this.pane.tapped(place.at, place.found);
  }

  /** Plotly's axes as an image. Their own canvas cannot be read once it has been shown. */
  async axesImage(scale) {
    const [width, height] = this.size;
    const image = new Image();
    const options = { format: "png", width, height, scale };
    try {
      image.src = await this.pane.player.Plotly.toImage(this.axesFigure(), options);
      await image.decode();
      return image;
    } catch {
      return element("canvas"); // without WebGL there are no axes
    }
  }
}

/** In space the field's arrows stand in layers, and together would drown the run's own marks. */
function quietened(group) {
  const items = group.items.map((item) => ({ ...item, opacity: 0.42 }));
  return { ...group, backdrop: false, items };
}
