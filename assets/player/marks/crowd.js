// Paints thousands of boxes in a time that does not grow with how much they overlap.
//
// Layers of opacity a let through the product of their 1 − a, so their densities −ln(1 − a) add
// up. Each box therefore only notes its density at its four corners, and running sums along the
// rows and columns give every pixel's total (Crow's summed-area table, 1984, used in reverse).
import { clamp } from "../base/dom.js";
import { channels } from "../base/look.js";

/** @typedef {{ points: number[][], opacity: number, shade?: number }} CrowdBox */
/** @typedef {{ width: number, height: number, x(u: number): number, y(v: number): number }} CrowdFrame */

const DENSITY_UNIT = 128; // densities are whole numbers, so that their sums cancel exactly
const OPAQUE_DENSITY = 6 * DENSITY_UNIT;
const DENSITY_ALPHA = Uint8Array.from({ length: OPAQUE_DENSITY + 1 }, (_, density) =>
  Math.round(255 * (1 - Math.exp(-density / DENSITY_UNIT))),
);
const ALPHA_DENSITY = Uint16Array.from({ length: 256 }, (_, alpha) =>
  Math.round(-DENSITY_UNIT * Math.log(1 - alpha / 256)),
);
const OUTLINED_FROM = 6; // pixels; a narrower box would be all outline

/** One layer's boxes as an image, which is kept until they or the view change. */
export class Crowd {
  constructor() {
    this.sheet = document.createElement("canvas");
    this.image = new ImageData(1, 1);
    /** For each pixel, the density, and then the density times the colour's index. */
    this.corners = new Int32Array(0);
    /** @type {unknown[]} */
    this.paintedFor = [];
  }

  /**
   * @param {CrowdBox[]} items
   * @param {CrowdFrame} frame
   * @param {string[]} colours One colour, or a scale that the boxes' shades run along.
   * @param {{ fill: number, edge: number }} opacity Of a box's inside and of its outline.
   */
  paint(items, frame, colours, opacity) {
    const state = [items, frame, colours[0]];
    if (state.every((part, i) => part === this.paintedFor[i])) return this.sheet;
    this.paintedFor = state;
    const [width, height] = [Math.ceil(frame.width), Math.ceil(frame.height)];
    if (this.image.width !== width || this.image.height !== height) {
      this.image = new ImageData(width, height);
      this.corners = new Int32Array(2 * (width + 1) * (height + 1));
      Object.assign(this.sheet, { width, height });
    }
    this.corners.fill(0);
    for (const item of items) this.note(item, frame, colours.length - 1, opacity);
    this.sum(colours);
    this.sheet.getContext("2d")?.putImageData(this.image, 0, 0);
    return this.sheet;
  }

  /**
   * @param {CrowdBox} box
   * @param {CrowdFrame} frame
   * @param {number} lastColour
   * @param {{ fill: number, edge: number }} opacity
   */
  note({ points, opacity: own, shade = 0 }, frame, lastColour, { fill, edge }) {
    const left = Math.round(frame.x(points[0][0]));
    const top = Math.round(frame.y(points[1][1]));
    // However small a box is, it keeps two pixels.
    const right = Math.max(Math.round(frame.x(points[1][0])), left + 2);
    const bottom = Math.max(Math.round(frame.y(points[0][1])), top + 2);
    const colour = Math.round(shade * lastColour);
    const isSmall = Math.min(right - left, bottom - top) < OUTLINED_FROM;
    const inside = ALPHA_DENSITY[Math.round(255 * own * (isSmall ? (fill + edge) / 2 : fill))];
    if (isSmall) return this.add(left, top, right, bottom, inside, colour);
    const outline = ALPHA_DENSITY[Math.round(255 * own * edge)];
    this.add(left, top, right + 1, bottom + 1, outline, colour);
    return this.add(left + 1, top + 1, right, bottom, inside - outline, colour);
  }

  /**
   * @param {number} left
   * @param {number} top
   * @param {number} right
   * @param {number} bottom
   * @param {number} density
   * @param {number} colour
   */
  add(left, top, right, bottom, density, colour) {
    const { corners } = this;
    const { width, height } = this.image;
    const x0 = 2 * clamp(left, 0, width);
    const x1 = 2 * clamp(right, 0, width);
    const y0 = 2 * (width + 1) * clamp(top, 0, height);
    const y1 = 2 * (width + 1) * clamp(bottom, 0, height);
    if (!(x0 < x1 && y0 < y1)) return;
    for (let part = 0, amount = density; part < 2; part++, amount *= colour) {
      corners[y0 + x0 + part] += amount;
      corners[y0 + x1 + part] -= amount;
      corners[y1 + x0 + part] -= amount;
      corners[y1 + x1 + part] += amount;
    }
  }

  /** @param {string[]} colours */
  sum(colours) {
    const { corners } = this;
    const { width, height, data } = this.image;
    const pixels = new Uint32Array(data.buffer);
    const table = Uint32Array.from(colours, (colour) => {
      const [red, green, blue] = channels(colour);
      return red | (green << 8) | (blue << 16);
    });
    const columns = new Int32Array(2 * width);
    for (let y = 0, pixel = 0; y < height; y++) {
      let [density, weighted, value] = [0, 0, 0];
      for (let x = 0, at = 2 * (width + 1) * y; x < 2 * width; x += 2, at += 2) {
        const more = (columns[x] += corners[at]);
        const moreWeighted = (columns[x + 1] += corners[at + 1]);
        if (more | moreWeighted) {
          density += more;
          weighted += moreWeighted;
          const alpha = DENSITY_ALPHA[Math.min(density, OPAQUE_DENSITY)];
          value = density ? table[Math.round(weighted / density)] | (alpha << 24) : 0;
        }
        pixels[pixel++] = value;
      }
    }
  }
}
