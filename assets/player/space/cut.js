// A plane that the viewer moves through S, with the landscape and the field -F on it.
import { Backdrop } from "../flat/backdrop.js";
import { dot3 } from "./camera.js";
import { clamp, element, formatNumber, freshContext, setText } from "../base/dom.js";
import { between, boxRing, isWithin, pixelFrame } from "../base/geometry.js";
import { rowsOf } from "../marks/picture.js";
import { Terrain } from "../marks/terrain.js";

const TEXTURE = 330; // pixels a side
const TILES = 8; // a side; each is small enough for the perspective to be affine on it
const STOPS = 200; // of the slider
const OPACITY = 0.9;

/** @type {(a: number[], b: number[]) => number[]} */
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
/** @type {(a: number[], b: number[]) => number[]} */
const minus = (a, b) => a.map((value, i) => value - b[i]);

/**
 * What is left of a convex ring within the faces of S.
 * @param {number[][]} ring
 * @param {any} faces
 * @param {number[]} centre A point inside S.
 */
export function sectionOf(ring, faces, centre) {
  const [count, sides] = faces?.shape ?? [0, 0];
  for (let face = 0; face < count && ring.length; face++) {
    /** @type {number[][]} */
    const [first, ...others] = rowsOf(faces, face * sides, sides);
    const fan = others.slice(1).map((corner, i) => cross(minus(others[i], first), minus(corner, first)));
    const normal = fan.reduce((sum, each) => sum.map((value, i) => value + each[i]), [0, 0, 0]);
    const inward = Math.sign(dot3(normal, minus(centre, first)));
    const depths = ring.map((point) => inward * dot3(normal, minus(point, first)));
    ring = ring.flatMap((point, i, all) => {
      const next = (i + 1) % all.length;
      const crossing = depths[i] * depths[next] < 0 ? [between(point, all[next], depths[i] / (depths[i] - depths[next]))] : [];
      return [...(depths[i] >= 0 ? [point] : []), ...crossing];
    });
  }
  return ring;
}

/**
 * A layer of a cubic grid, between two of its own.
 * @param {any} grid With `depth` numbers at each point, and the first coordinate running fastest.
 * @param {number} axis
 * @param {number} share From 0 to 1 along that axis.
 */
export function layerOf(grid, axis, share, depth = 1) {
  const size = grid.shape[0];
  const strides = [1, size, size * size].map((stride) => stride * depth);
  const [across, up] = strides.toSpliced(axis, 1);
  const below = clamp(Math.floor(share * (size - 1)), 0, size - 2);
  const blend = share * (size - 1) - below;
  const layer = Float32Array.from({ length: size * size * depth }, (_, i) => {
    const point = Math.floor(i / depth);
    const at = below * strides[axis] + (point % size) * across + Math.floor(point / size) * up + (i % depth);
    const [first, second] = [grid[at], grid[at + strides[axis]]];
    return Number.isNaN(first) ? second : Number.isNaN(second) ? first : first + blend * (second - first);
  });
  return Object.assign(layer, { shape: [size, size] });
}

export class CuttingPlane {
  /** @param {any} pane */
  constructor(pane) {
    this.pane = pane;
    this.canvas = element("canvas", "vip-solids");
    this.texture = new Backdrop(element("canvas"));
    this.axes = Object.assign(element("select"), { ariaLabel: "The cutting plane's axis" });
    this.slider = Object.assign(element("input"), { type: "range", max: STOPS, ariaLabel: "The cutting plane's place" });
    this.slider.dataset.action = "cut";
    this.reading = element("output");
    this.controls = element("div", "vip-controls vip-cut", "Cut at", this.axes, this.reading, this.slider);
    this.axes.onchange = () => this.move({ axis: this.axes.selectedIndex, share: this.firstShare(this.axes.selectedIndex) });
    this.slider.oninput = () => this.move({ ...this.place, share: this.slider.valueAsNumber / STOPS });
    /** @type {any} */
    this.slice = null;
    /** @type {unknown[]} */
    this.painted = [];
    /** @type {number[][]} */
    this.outline = [];
  }

  /** @returns {{ axis: number, share: number }} With the axis 3 there is no cut. */
  get place() {
    const { picture, player } = this.pane;
    const moved = player.memory.cut;
    return moved?.world === picture.world ? moved : { axis: picture.cut.axis, share: this.firstShare(picture.cut.axis) };
  }

  /** @param {number} axis */
  firstShare(axis) {
    const { cut, low, high } = this.pane.picture;
    return axis < 3 ? (cut.through[axis] - low[axis]) / (high[axis] - low[axis]) : 0;
  }

  /** @param {{ axis: number, share: number }} place */
  move(place) {
    const { player, picture } = this.pane;
    player.memory.cut = { ...place, world: picture.world };
    player.invalidate();
  }

  /** Cuts the grids anew if the plane or the picture has changed. */
  update() {
    const { picture, look, player } = this.pane;
    this.controls.hidden = !picture.cut || look !== player.look;
    if (!picture.cut) return (this.slice = null);
    const { axis, share } = this.place;
    if (this.slice?.picture === picture && this.slice.axis === axis && this.slice.share === share) return this.slice;
    const { cut, low, high, titles, is_tilted } = picture;
    const names = [...titles.map((/** @type {string} */ title, /** @type {number} */ i) => title || ["width", "depth", "height"][i]), "none"];
    if (this.axes.textContent !== names.join("")) this.axes.replaceChildren(...names.map((name) => new Option(name)));
    this.axes.selectedIndex = axis;
    this.slider.hidden = axis === 3;
    this.slider.value = share * STOPS;
    const level = low[axis] + share * (high[axis] - low[axis]);
    const rounded = Math.abs(level) < 1e-9 * (high[axis] - low[axis]) ? 0 : level;
    setText(this.reading, axis === 3 || is_tilted ? "" : `= ${formatNumber(rounded)}`);
    if (axis === 3) return (this.slice = null);

    const flat = { low: low.toSpliced(axis, 1), high: high.toSpliced(axis, 1) };
    const lift = (/** @type {number[]} */ at) => at.toSpliced(axis, 0, level);
    // A plane on a face of S is moved in a little, or rounding would lose it.
    const within = (/** @type {number[]} */ at) => at.toSpliced(axis, 0, level + 1e-5 * (cut.centre[axis] - level));
    const ring = sectionOf(boxRing(/** @type {any} */ ([flat.low, flat.high])).slice(1).map(within), picture.faces, cut.centre);
    const terrain = new Terrain({ ...flat, terrain: { ...cut.terrain, values: layerOf(cut.terrain.values, axis, share) } });
    const arrows = this.arrowsOn(layerOf(cut.field, axis, share, 3), flat, ring.map((at) => at.toSpliced(axis, 1)), lift);
    const frame = pixelFrame([0, 1].map((i) => [flat.low[i], flat.high[i]]), TEXTURE, TEXTURE);
    this.slice = { picture, axis, share, level, lift, ring, terrain, arrows, frame };
    return this.slice;
  }

  /**
   * @param {any} vectors
   * @param {StageBox} flat
   * @param {number[][]} ring
   * @param {(at: number[]) => number[]} lift
   */
  arrowsOn(vectors, { low, high }, ring, lift) {
    const [size] = vectors.shape;
    const items = [];
    for (let row = 1; row < size; row += 2) {
      for (let column = 1; column < size; column += 2) {
        const at = [column, row].map((index, i) => low[i] + (index * (high[i] - low[i])) / (size - 1));
        const tail = lift(at);
        const head = tail.map((x, i) => x + vectors[3 * (row * size + column) + i]);
        if (isWithin([ring], [at[0], at[1]])) items.push({ points: [tail, head], opacity: 1 });
      }
    }
    return items;
  }

  /**
   * @param {import("./camera.js").Camera} camera
   * @param {number[]} size Of the view.
   */
  paint(camera, [width, height]) {
    const { look, relief } = this.pane;
    const { slice } = this;
    const state = [slice, look, relief.to, camera];
    if (state.every((each, i) => each === this.painted[i])) return;
    const isTextured = state.slice(0, 3).every((each, i) => each === this.painted[i]);
    this.painted = state;
    Object.assign(this.canvas.style, { width: `${width}px`, height: `${height}px` });
    const context = freshContext(this.canvas, width, height);
    // From close by, the plane would reach far beyond the axes.
    const isWhole = camera.room.low.every((low, i) => low <= this.pane.picture.low[i] + 1e-9 / camera.scales[i]);
    this.outline = slice && isWhole ? slice.ring.map((/** @type {number[]} */ at) => camera.pixel(at)) : [];
    if (!slice) return;
    const { axis, level, frame, lift, terrain } = slice;
    if (!isTextured) {
      const seen = relief.to.map((/** @type {any} */ each) => ({
        ...each,
        centre: each.centre.toSpliced(axis, 1),
        off: each.off + (each.centre[axis] - level) ** 2,
      }));
      this.texture.paint({ picture: { kind: "map" }, terrain, look, relief: { to: seen, blend: 1 } }, frame);
    }
    if (this.outline.length < 3) return;
    const tile = TEXTURE / TILES;
    const pixelAt = (/** @type {number} */ x, /** @type {number} */ y) => camera.pixel(lift([frame.u(x), frame.v(y)]));
    for (let top = 0; top < TEXTURE; top += tile) {
      for (let left = 0; left < TEXTURE; left += tile) {
        const [corner, right, below] = [pixelAt(left, top), pixelAt(left + tile, top), pixelAt(left, top + tile)];
        const [across, down] = [right, below].map((end) => [0, 1].map((i) => (end[i] - corner[i]) / tile));
        context.save();
        context.transform(across[0], across[1], down[0], down[1], corner[0], corner[1]);
        context.beginPath();
        context.rect(-2, -2, tile + 4, tile + 4);
        context.clip();
        context.drawImage(this.texture.canvas, -left, -top, TEXTURE, TEXTURE);
        context.restore();
      }
    }
    context.save();
    context.beginPath();
    this.outline.forEach(([x, y]) => context.lineTo(x, y));
    context.closePath();
    Object.assign(context, { globalCompositeOperation: "destination-in", globalAlpha: OPACITY });
    context.fill();
    Object.assign(context, { globalCompositeOperation: "source-over", strokeStyle: look.style("field").colour });
    context.stroke();
    context.restore();
  }

  /**
   * 1 / depth of the plane at a pixel, or 0 beside it. On a plane that is affine in the pixel.
   * @param {number} x @param {number} y
   */
  nearnessAt(x, y) {
    const { outline } = this;
    if (outline.length < 3 || !isWithin([outline], [x, y])) return 0;
    const [first, ...others] = [0, 1, 2].map((third) => outline[Math.floor((third * outline.length) / 3)]);
    const [a, b, c] = cross(minus(others[0], first), minus(others[1], first));
    return c ? first[2] - (a * (x - first[0]) + b * (y - first[1])) / c : 0;
  }
}
