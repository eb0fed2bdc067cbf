// Turns marks in space into flat marks in pixels, faded where something solid stands before them.
import { clamp } from "../base/dom.js";
import { between, segmentWithin } from "../base/geometry.js";
import { unbroken } from "../marks/picture.js";

/** @typedef {{ points: number[][], opacity: number, [more: string]: any }} MarkItem */
/** @typedef {{ kind: string, role: string, items: MarkItem[], [more: string]: any }} MarkGroup */

const HIDDEN_MARK = 0.6; // the opacity of a hidden point, arrow or box of the present step
const HIDDEN_LINE = 0.22; // and of other hidden lines, which would clutter the solids
const ACTION_ROLES = ["halved", "chosen", "linked", "path", "region"];
const BURIAL = 0.025; // a mark this far behind a solid begins to fade; the axes' box is 1 long
const OVERHANG = 0.02;
const LINE_STEP = 10; // pixels between the places at which a line is tested
const ARROW_TIP = 18; // pixels
// One walk along all twelve edges of a box. The bits of a corner choose low or high.
const BOX_EDGES = [0, 1, 3, 2, 0, 4, 5, 7, 6, 4, -1, 1, 5, -1, 3, 7, -1, 2, 6];

export class Perspective {
  /** @param {import("./camera.js").Camera} camera
   * @param {{ nearnessAt(x: number, y: number): number }} image */
  constructor(camera, image) {
    this.camera = camera;
    this.image = image;
    // Marks are cut off a little beyond the axes.
    this.low = camera.room.low.map((low, i) => low - OVERHANG / camera.scales[i]);
    this.high = camera.room.high.map((high, i) => high + OVERHANG / camera.scales[i]);
  }

  /** From 0 for a pixel in plain view to 1 for one well behind a solid. @param {number[]} pixel */
  hiddenness(pixel) {
    const behind = 1 / pixel[2] - 1 / this.image.nearnessAt(pixel[0], pixel[1]);
    return clamp(behind / BURIAL - 1, 0, 1);
  }

  /** @param {MarkGroup} group @returns {MarkGroup[]} */
  flatten(group) {
    if (group.kind === "points") {
      // A solution lies in a pit or an open box, and is what the viewer is looking for.
      const faintest = group.role === "solution" ? 0.85 : HIDDEN_MARK;
      return [{ ...group, items: this.points(group.items, faintest) }];
    }
    const isAction = group.kind === "arrows" || ACTION_ROLES.includes(group.role);
    const fading = isAction ? HIDDEN_MARK : HIDDEN_LINE;
    const lines = group.items.flatMap((item) => {
      const { seen, hidden } = this.parted(this.pixels(outlineOf(group.kind, item.points)));
      const faint = { ...item, points: hidden, opacity: item.opacity * fading };
      return [{ ...item, points: seen }, faint].filter(({ points }) => points.length);
    });
    const flat = [{ ...group, kind: "lines", dotted: false, items: lines }];
    if (group.kind !== "arrows") return flat;
    const tips = group.items.flatMap((item) => this.arrowTip(item));
    return [...flat, { ...group, minor: true, items: tips }];
  }

  /** Far points come first, so that near ones are drawn over them. @param {MarkItem[]} items */
  points(items, faintest = HIDDEN_MARK) {
    const inRoom = items.filter(({ points: [at] }) => segmentWithin(at, at, this.low, this.high));
    const placed = inRoom.map((item) => {
      const pixel = this.camera.pixel(item.points[0]);
      const hiddenness = this.hiddenness(pixel);
      const opacity = item.opacity * (1 - (1 - faintest) * hiddenness);
      return { ...item, points: [pixel], opacity, hiddenness, source: item };
    });
    const shown = placed.filter(({ points }) => points[0][2] > 0);
    return shown.sort((a, b) => a.points[0][2] - b.points[0][2]);
  }

  /** What lies within the axes of a polyline. @param {number[][]} points */
  pixels(points) {
    const { low, high, camera } = this;
    /** @param {number[]} at */
    const isOutside = (at) => at.some((x, i) => x < low[i] || x > high[i]);
    if (!points.some(isOutside)) return points.map((at) => camera.pixel(at));
    return points.slice(1).flatMap((to, i) => {
      /** @type {number[][]} */
      const ends = segmentWithin(points[i], to, low, high) ?? [];
      const pixels = ends.map((at) => camera.pixel(at));
      return isOutside(to) || !ends.length ? [...pixels, [NaN, NaN, NaN]] : pixels;
    });
  }

  /** A polyline's stretches in view, and its hidden ones. @param {number[][]} pixels */
  parted(pixels) {
    /** @type {{ seen: number[][], hidden: number[][] }} */
    const parts = { seen: [], hidden: [] };
    /** @type {number[][] | null} */
    let current = null;
    for (let i = 1; i < pixels.length; i++) {
      const from = pixels[i - 1];
      const to = pixels[i];
      const length = Math.abs(to[0] - from[0]) + Math.abs(to[1] - from[1]);
      if (Number.isNaN(length)) current = null;
      const steps = clamp(Math.ceil(length / LINE_STEP), 1, 200);
      for (let step = 0; step < steps; step++) {
        const at = step ? between(from, to, step / steps) : from;
        const part = this.hiddenness(at) > 0.5 ? parts.hidden : parts.seen;
        if (part === current) continue;
        current?.push(at);
        part.push([NaN, NaN], at);
        current = part;
      }
      current?.push(to);
    }
    return parts;
  }

  /** The last stretch of an arrow, which carries its head. @param {MarkItem} item */
  arrowTip(item) {
    /** @type {number[][]} */
    const shaft = unbroken(this.pixels(item.points)).at(-1) ?? [];
    const tip = shaft.at(-1);
    if (!tip) return [];
    /** @param {number[]} at */
    const reach = (at) => Math.hypot(at[0] - tip[0], at[1] - tip[1]);
    const from = shaft.findLast((at) => reach(at) > ARROW_TIP) ?? shaft[0];
    const tail = between(tip, from, Math.min(ARROW_TIP / reach(from), 1));
    const opacity = item.opacity * (this.hiddenness(tip) > 0.5 ? HIDDEN_MARK : 1);
    return [{ ...item, points: [tail, tip], opacity }];
  }
}

/** Any kind of mark as a polyline. @param {string} kind @param {number[][]} points */
function outlineOf(kind, points) {
  if (kind === "polygons") return [...points, points[0]];
  if (kind !== "boxes") return points;
  return BOX_EDGES.map((corner) =>
    [0, 1, 2].map((i) => (corner < 0 ? NaN : points[(corner >> i) & 1][i])),
  );
}

/**
 * A shadow on the ground under each point in view, which shows that it rests there.
 * @param {CanvasRenderingContext2D} context @param {MarkGroup} group @param {number} size
 */
export function drawShadows(context, group, size) {
  context.beginPath();
  for (const { points, hiddenness, isOff } of group.items) {
    if (hiddenness > 0.5 || isOff) continue;
    const [x, y] = [points[0][0] + 0.25 * size, points[0][1] + 0.45 * size];
    context.moveTo(x, y);
    context.ellipse(x, y, 0.65 * size, 0.3 * size, 0, 0, 2 * Math.PI);
  }
  context.fillStyle = "rgba(0,0,0,0.28)";
  context.fill();
}
