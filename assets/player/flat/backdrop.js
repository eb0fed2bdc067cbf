// What lies behind the marks of a flat picture: contours or a raster, and S.
import { clamp, freshContext } from "../base/dom.js";
import { boxRing } from "../base/geometry.js";
import { channels, rampChannels, withAlpha } from "../base/look.js";
import { latticeSamples } from "../marks/terrain.js";

const BANDS = 16;
const CELL = 3; // pixels between the points at which the fitness is computed

export class Backdrop {
  constructor(canvas) {
    this.canvas = canvas;
    this.sheet = document.createElement("canvas");
  }

  /** `frame` maps the plane to pixels. It is a new object whenever the zoom or the size changes. */
  paint(pane, frame) {
    const { picture, terrain, look } = pane;
    const context = freshContext(this.canvas, frame.width, frame.height);
    const contoured = terrain && picture.kind === "map";
    if (picture.raster) this.paintRaster(context, picture.raster, frame, look);
    else if (contoured) this.paintContours(context, pane, frame);
    if (!picture.rings) return;

    const inside = new Path2D();
    for (const ring of picture.rings) {
      const points = picture.kind === "map" ? ring : boxRing(ring.map(([u], i) => [u, 8 * i - 4]));
      points.forEach(([u, v], i) => inside[i ? "lineTo" : "moveTo"](frame.x(u), frame.y(v)));
    }
    const outside = new Path2D(inside);
    outside.rect(0, 0, frame.width, frame.height);
    const veils = [withAlpha(look.paper, terrain?.masked ? 1 : 0.55), withAlpha(look.ink, 0.07)];
    for (const veil of veils) {
      context.fillStyle = veil;
      context.fill(outside, "evenodd");
    }
  }

  paintContours(context, { terrain, look, relief }, frame) {
    const ratio = Math.min(window.devicePixelRatio || 1, 1.5);
    const [across, down] = [frame.width, frame.height].map((s) => Math.ceil((s * ratio) / CELL));
    if (this.frame !== frame) {
      const nodes = (cells, place) => {
        return Array.from({ length: cells + 1 }, (_, i) => place((i * CELL) / ratio));
      };
      this.frame = frame;
      this.samples = latticeSamples(terrain, nodes(across, frame.u), nodes(down, frame.v));
      this.image = new ImageData(across * CELL, down * CELL);
      Object.assign(this.sheet, { width: this.image.width, height: this.image.height });
    }
    const heights = this.samples.heights(relief);
    shadeContours(this.image, heights, look);
    this.sheet.getContext("2d").putImageData(this.image, 0, 0);
    // Within a few cells of the grid, contours would show only the interpolation, so they fade
    // into the one colour that the whole picture has there.
    const cells = terrain.columns / (frame.magnification ?? 1);
    const known = cells < 8 ? heights.filter(Number.isFinite) : [];
    if (known.length) {
      const mean = known.reduce((sum, height) => sum + height) / known.length;
      context.fillStyle = `rgb(${rampChannels(look.landscape, mean)})`;
      context.fillRect(0, 0, frame.width, frame.height);
    }
    context.globalAlpha = clamp((cells - 2) / 6, 0, 1);
    context.drawImage(this.sheet, 0, 0, this.image.width / ratio, this.image.height / ratio);
    context.globalAlpha = 1;
  }

  paintRaster(context, raster, frame, look) {
    const { codes, low, high } = raster;
    const [rows, columns] = codes.shape;
    const colours = look.categories(raster).map((colour) => [...channels(colour), 255]);
    const image = new ImageData(columns, rows);
    codes.forEach((code, i) => colours[code] && image.data.set(colours[code], 4 * i));
    this.frame = null;
    Object.assign(this.sheet, { width: columns, height: rows });
    this.sheet.getContext("2d").putImageData(image, 0, 0);

    // Each code is the middle of its cell, and the first row is the lowest.
    const [left, right] = [frame.x(low[0]), frame.x(high[0])];
    const cellWidth = (right - left) / Math.max(columns - 1, 1);
    const [bottom, top] = rows > 1 ? [frame.y(low[1]), frame.y(high[1])] : [frame.height / 2, 0];
    const cellHeight = rows > 1 ? (top - bottom) / (rows - 1) : frame.height;
    context.save();
    context.imageSmoothingEnabled = false;
    context.globalAlpha = look.dark ? 0.8 : 1;
    context.transform(cellWidth, 0, 0, cellHeight, left, bottom);
    context.drawImage(this.sheet, -0.5, -0.5);
    context.restore();
  }
}

/** Fills bands of equal height, with a fine smoothed line where two meet. */
function shadeContours(image, heights, look) {
  const { width, height } = image;
  const pixels = new Uint32Array(image.data.buffer).fill(0);
  const table = bandTable(look);
  const stride = width / CELL + 1;
  for (let top = 0; top < height; top += CELL) {
    for (let left = 0, at = (top / CELL) * stride; left < width; left += CELL, at++) {
      const corner = heights[at] * BANDS;
      const dx = (heights[at + 1] * BANDS - corner) / CELL;
      const dy = (heights[at + stride] * BANDS - corner) / CELL;
      const twist = (heights[at + stride + 1] * BANDS - corner - CELL * (dx + dy)) / (CELL * CELL);
      if (Number.isNaN(twist)) continue;
      const perPixel = 1 / (Math.sqrt(dx * dx + dy * dy) + 1e-9);
      for (let y = 0; y < CELL; y++) {
        for (let x = 0; x < CELL; x++) {
          const level = corner + (x + 0.5) * dx + (y + 0.5) * (dy + (x + 0.5) * twist);
          const band = level >= BANDS ? BANDS - 1 : level > 0 ? level | 0 : 0;
          const edge = (level + 0.5) | 0;
          const gap = edge > 0 && edge < BANDS ? Math.abs(level - edge) * perPixel : 1;
          const line = gap < 1 ? ((1 - gap) * 7.99) | 0 : 0;
          pixels[(top + y) * width + left + x] = table[8 * band + line];
        }
      }
    }
  }
}

/** Each band's colour, under eight strengths of contour line. */
function bandTable(look) {
  if (look.bandTable) return look.bandTable;
  const bytes = new Uint8ClampedArray(BANDS * 8 * 4);
  const ink = channels(look.ink);
  for (let band = 0; band < BANDS; band++) {
    const fill = rampChannels(look.landscape, (band + 0.5) / BANDS);
    for (let line = 0; line < 8; line++) {
      const mixed = fill.map((value, i) => value + (line / 7) * 0.2 * (ink[i] - value));
      bytes.set([...mixed, 255], 4 * (8 * band + line));
    }
  }
  look.bandTable = new Uint32Array(bytes.buffer);
  return look.bandTable;
}
