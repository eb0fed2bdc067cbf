// Paints a landscape's mesh as a lit block of ground, with the plane's areas painted on it.
import { Brush } from "../marks/brush.js";
import { VERTEX_SIZE } from "./depth.js";
import { channels, rampChannels } from "../base/look.js";
import { GROUND_BASE, MESH } from "./surface.js";

/** @typedef {import("./camera.js").Camera} Camera */
/** @typedef {import("./depth.js").DepthImage} DepthImage */
/** @typedef {import("./perspective.js").MarkGroup} MarkGroup */

const GROUND_CONTOURS = 16;
const TEXTURE_SIZE = 768; // pixels along a side of the picture of the plane's areas
const WALL_ALPHA = 254; // tells a wall's pixels from the ground's
const RAMP_STEPS = 256;
const MOST_TINT = 0.55; // how far raised ground takes on the colour of tunnels

export class Ground {
  /** @param {any} surface A Surface, whose heights are set before each painting. */
  constructor(surface) {
    this.surface = surface;
    this.vertices = new Float32Array(MESH * MESH * VERTEX_SIZE);
    this.wall = new Float32Array(4 * VERTEX_SIZE);
    this.cells = new Uint8Array(MESH * MESH); // 1 where the cell above and right of a node is whole
    this.bare = new Int32Array(0); // the ground's own pixels, once areas are laid on it
    this.texels = new Int32Array(0); // each pixel's place in the texture, or -1
    this.ramp = new Float32Array(0);
    /** @type {any} */
    this.look = null;
    /** @type {CanvasRenderingContext2D | null} */
    this.sheet = null;
    this.texture = new Int32Array(0);
  }

  /** @param {DepthImage} image @param {Camera} camera @param {any} look */
  paint(image, camera, look) {
    const { vertices, cells } = this;
    const { heights } = this.surface;
    this.placeVertices(image, camera, look);
    image.clear();
    // Near cells go first, so that most of what they hide is never shaded.
    const [flipColumns, flipRows] = [camera.back[0] > 0, camera.back[1] > 0];
    const fromAbove = camera.place[2] > GROUND_BASE;
    const ink = look.dark ? 255 : 20;
    for (let j = 0; j < MESH - 1; j++) {
      for (let i = 0; i < MESH - 1; i++) {
        const node = (flipRows ? MESH - 2 - j : j) * MESH + (flipColumns ? MESH - 2 - i : i);
        const rising = heights[node] + heights[node + MESH + 1];
        const falling = heights[node + 1] + heights[node + MESH];
        cells[node] = Number.isNaN(rising + falling) ? 0 : 1;
        if (!cells[node]) continue;
        const a = node * VERTEX_SIZE;
        const b = a + VERTEX_SIZE;
        const d = a + MESH * VERTEX_SIZE;
        const c = d + VERTEX_SIZE;
        // A cell is cut along its lower diagonal, or a narrow valley would look like a saw.
        image.shade(vertices, a, b, rising < falling ? c : d, fromAbove, ink);
        image.shade(vertices, rising < falling ? a : b, c, d, fromAbove, ink);
      }
    }
    image.alpha = WALL_ALPHA;
    this.paintWalls(image, camera, look, fromAbove);
    image.alpha = 255;
    this.bare = new Int32Array(0);
  }

  /** @param {DepthImage} image @param {Camera} camera @param {any} look */
  placeVertices(image, camera, look) {
    const { vertices, surface } = this;
    const { heights, original, outside } = surface;
    const { us, vs } = surface.samples;
    const { sides } = camera.room;
    const [ramp, lamp] = [this.rampFor(look), camera.lamp];
    const [tint, paper] = [channels(look.style("tunnel").colour), channels(look.paper)];
    const [steepU, steepV] = [0, 1].map((i) => (camera.scales[2] * (MESH - 1)) / (2 * sides[i]));
    const [ambient, diffuse] = look.dark ? [0.55, 0.95] : [0.56, 0.53];
    for (let node = 0; node < MESH * MESH; node++) {
      const height = heights[node];
      if (Number.isNaN(height)) continue;
      const at = node * VERTEX_SIZE;
      camera.project(us[node], vs[node], height, vertices, at, image.ratio);
      const alongU = steepU * riseAcross(heights, node, 1, node % MESH);
      const alongV = steepV * riseAcross(heights, node, MESH, (node / MESH) | 0);
      const facing = lamp[2] - alongU * lamp[0] - alongV * lamp[1];
      const lit = facing / Math.sqrt(1 + alongU * alongU + alongV * alongV);
      const light = ambient + diffuse * Math.max(lit, 0.3 * lit);
      const shade = 3 * ((Math.min(Math.max(height, 0), 1) * (RAMP_STEPS - 1)) | 0);
      const raised = MOST_TINT * Math.min(Math.max(3 * (height - original[node] - 0.06), 0), 1);
      const veil = 0.55 * outside[node];
      for (let k = 0; k < 3; k++) {
        const colour = light * (ramp[shade + k] + raised * (tint[k] - ramp[shade + k]));
        vertices[at + 3 + k] = Math.min(Math.max(colour + veil * (paper[k] - colour), 1), 254);
      }
      vertices[at + 6] = GROUND_CONTOURS * height;
    }
  }

  /** The landscape's colours. Dark ones are lightened, or the lamp would have nothing to show.
   * @param {any} look */
  rampFor(look) {
    if (this.look !== look) {
      const colours = Array.from({ length: RAMP_STEPS }, (_, i) => {
        return rampChannels(look.landscape, i / (RAMP_STEPS - 1));
      });
      this.ramp = Float32Array.from(colours.flat(), (value) => value + (look.dark ? 16 : 0));
      this.look = look;
    }
    return this.ramp;
  }

  /** Cut sides, from the edge of the mesh down to its base.
   * @param {DepthImage} image @param {Camera} camera @param {any} look
   * @param {boolean} oneSided */
  paintWalls(image, camera, look, oneSided) {
    const { cells, wall } = this;
    const { heights } = this.surface;
    const { us, vs } = this.surface.samples;
    const { lamp, scales } = camera;
    const stone = look.dark ? [52, 60, 74] : [214, 216, 222];
    /** @param {number} from @param {number} to Nodes, with the ground on the left. */
    const paintWall = (from, to) => {
      const [dx, dy] = [(us[to] - us[from]) * scales[0], (vs[to] - vs[from]) * scales[1]];
      const light = 0.85 + (0.25 * (dy * lamp[0] - dx * lamp[1])) / (Math.hypot(dx, dy) || 1);
      [from, to, to, from].forEach((node, corner) => {
        const [at, isTop] = [corner * VERTEX_SIZE, corner < 2];
        const height = isTop ? heights[node] : GROUND_BASE;
        camera.project(us[node], vs[node], height, wall, at, image.ratio);
        for (let k = 0; k < 3; k++) wall[at + 3 + k] = stone[k] * light * (0.92 + 0.12 * height);
        wall[at + 6] = (GROUND_CONTOURS / 2) * height;
      });
      image.shade(wall, 0, 2 * VERTEX_SIZE, VERTEX_SIZE, oneSided, 128);
      image.shade(wall, 0, 3 * VERTEX_SIZE, 2 * VERTEX_SIZE, oneSided, 128);
    };
    for (let node = 0; node < cells.length; node++) {
      if (!cells[node]) continue;
      if (node < MESH || !cells[node - MESH]) paintWall(node, node + 1);
      if (!cells[node + 1]) paintWall(node + 1, node + MESH + 1);
      if (!cells[node + MESH]) paintWall(node + MESH + 1, node + MESH);
      if (node === 0 || !cells[node - 1]) paintWall(node + MESH, node);
    }
  }

  /** Draws boxes and polygons as the flat view does, ready for `cover`.
   * @param {MarkGroup[]} areas @param {any} look */
  paintAreas(areas, look) {
    const { low, high } = this.surface.picture;
    const size = { width: TEXTURE_SIZE, height: TEXTURE_SIZE };
    this.sheet ??= Object.assign(document.createElement("canvas"), size).getContext("2d", {
      willReadFrequently: true,
    });
    if (!this.sheet) return;
    const frame = {
      ...size,
      x: (/** @type {number} */ u) => (TEXTURE_SIZE * (u - low[0])) / (high[0] - low[0]),
      y: (/** @type {number} */ v) => (TEXTURE_SIZE * (high[1] - v)) / (high[1] - low[1]),
    };
    this.sheet.setTransform(1, 0, 0, -1, 0, TEXTURE_SIZE); // the texture's first row is the lowest
    this.sheet.clearRect(0, 0, TEXTURE_SIZE, TEXTURE_SIZE);
    const brush = new Brush(this.sheet, frame, look);
    areas.forEach((group) => brush.draw(group));
    const { data } = this.sheet.getImageData(0, 0, TEXTURE_SIZE, TEXTURE_SIZE);
    this.texture = new Int32Array(data.buffer);
  }

  /** Lays the areas on the painted ground, in place of the last ones.
   * @param {DepthImage} image @param {Camera} camera */
  cover(image, camera) {
    if (!this.bare.length) {
      this.bare = image.pixels.slice();
      this.texels = texelsOf(image, camera);
    }
    const { bare, texels, texture } = this;
    const { pixels } = image;
    for (let at = 0; at < bare.length; at++) {
      if (texels[at] < 0) continue;
      const under = bare[at];
      const over = texture[texels[at]];
      const share = over >>> 24;
      // Red and blue are blended in one multiplication, and green in another.
      const outer = Math.imul(over & 0xff00ff, share) + Math.imul(under & 0xff00ff, 256 - share);
      const green = Math.imul(over & 0xff00, share) + Math.imul(under & 0xff00, 256 - share);
      pixels[at] = 0xff000000 | ((outer >>> 8) & 0xff00ff) | ((green >>> 8) & 0xff00);
    }
  }
}

/** For each pixel, the place in the texture of the ground that it shows. Walls get -1.
 * @param {DepthImage} image @param {Camera} camera */
function texelsOf({ pixels, nearness, width, height, ratio }, camera) {
  const { low, high } = camera.room;
  const texels = new Int32Array(pixels.length).fill(-1);
  const inTexture = (/** @type {number[]} */ point) =>
    [0, 1].map((i) => (TEXTURE_SIZE * (point[i] - low[i])) / (high[i] - low[i]));
  const [eyeX, eyeY] = inTexture(camera.place);
  for (let row = 0; row < height; row++) {
    // The rays through a row's first two pixels, at depth 1, give those through the others.
    const [[x, y], [nextX, nextY]] = [0.5, 1.5].map((column) =>
      inTexture(camera.pointAt([column / ratio, (row + 0.5) / ratio, 1])),
    );
    for (let column = 0, at = row * width; column < width; column++, at++) {
      if (pixels[at] >>> 24 !== 255) continue;
      const across = eyeX + (x - eyeX + column * (nextX - x)) / nearness[at];
      const upwards = eyeY + (y - eyeY + column * (nextY - y)) / nearness[at];
      const inside = across >= 0 && across < TEXTURE_SIZE && upwards >= 0 && upwards < TEXTURE_SIZE;
      if (inside) texels[at] = (upwards | 0) * TEXTURE_SIZE + (across | 0);
    }
  }
  return texels;
}

/**
 * The rise over two cells around a node. At an edge of the mesh, one cell counts twice.
 * @param {Float64Array} heights @param {number} node @param {number} step
 * @param {number} place The node's place along that direction.
 */
function riseAcross(heights, node, step, place) {
  const before = place > 0 ? heights[node] - heights[node - step] : NaN;
  const after = place < MESH - 1 ? heights[node + step] - heights[node] : NaN;
  return Number.isNaN(before + after) ? 2 * (before || after || 0) : before + after;
}
