// Paints boxes in space as lit solids, within a see-through S.
import { dot3 } from "./camera.js";
import { packedPixel } from "./depth.js";
import { channels } from "../base/look.js";

/** @typedef {import("./camera.js").Camera} Camera */
/** @typedef {import("./depth.js").DepthImage} DepthImage */
/** @typedef {import("./perspective.js").MarkGroup} MarkGroup */

const SOLID_ROLES = ["open", "box", "undecided", "proved"];
const GHOST_ROLES = ["discarded", "just-discarded", "newton-discarded", "outside", "shaved", "sign-shaved"];
const MOST_OUTLINED = 24; // a larger group of boxes has faces but no edges
const SMALLEST_BLOCK = 4; // pixels
// A twentieth is taken off each side, up to this many pixels, so that neighbours can be told apart.
const BLOCK_GAP = 3;
const [SOLID_ALPHA, GHOST_ALPHA] = [215, 46];

/** @param {string} role */
export function isSolidRole(role) {
  return SOLID_ROLES.includes(role);
}

/** Whether a group's boxes get faces. @param {MarkGroup} group */
export function hasFaces({ kind, role, items }) {
  const filled = SOLID_ROLES.includes(role) || GHOST_ROLES.includes(role);
  return kind === "boxes" && (filled || items.length > MOST_OUTLINED);
}

/** Whether a group's boxes get edges. @param {MarkGroup} group */
export function hasEdges({ role, items }) {
  return items.length <= MOST_OUTLINED && !SOLID_ROLES.includes(role);
}

export class Blocks {
  /** @param {any} picture */
  constructor(picture) {
    this.picture = picture;
    this.corners = new Float32Array(8 * 3);
    this.bare = new Int32Array(0); // S alone
  }

  /** Paints S. @param {DepthImage} image @param {Camera} camera @param {any} look */
  paint(image, camera, look) {
    const { faces } = this.picture;
    // From close by, S's faces would reach far beyond the axes. Its edges are still drawn.
    const isWhole = camera.room.low.every((low, i) => low <= this.picture.low[i] + 1e-9 / camera.scales[i]);
    const [count, sides] = (isWhole && faces?.shape) || [0, 0];
    const [vertices, colour] = [new Float32Array(3 * sides), channels(look.style("curve").colour)];
    const { lamp, scales, back } = camera;
    image.clear();
    for (let face = 0; face < count; face++) {
      const at = faces.subarray(3 * sides * face, 3 * sides * (face + 1));
      for (let i = 0; i < at.length; i += 3) {
        camera.project(at[i], at[i + 1], at[i + 2], vertices, i, image.ratio);
      }
      const normal = polygonNormal(at, scales);
      const lit = Math.sign(dot3(normal, back)) * dot3(normal, lamp);
      const alpha = look.dark ? 34 + 26 * lit : 58 - 34 * lit;
      const pixel = packedPixel(colour[0], colour[1], colour[2], alpha);
      for (let i = 6; i < at.length; i += 3) image.fill(vertices, 0, i - 3, i, pixel);
    }
    this.bare = image.pixels.slice();
  }

  /** Paints boxes in place of the last ones. Only the solid ones hide anything.
   * @param {DepthImage} image @param {Camera} camera @param {any} look
   * @param {MarkGroup[]} groups */
  cover(image, camera, look, groups) {
    image.pixels.set(this.bare);
    for (const solid of [false, true]) {
      image.nearness.fill(0);
      for (const group of groups.filter(({ role }) => SOLID_ROLES.includes(role) === solid)) {
        this.paintBoxes(image, camera, look, group, solid ? SOLID_ALPHA : GHOST_ALPHA);
      }
    }
  }

  /** @param {DepthImage} image @param {Camera} camera @param {any} look
   * @param {MarkGroup} group @param {number} alpha */
  paintBoxes(image, camera, look, group, alpha) {
    const { corners } = this;
    const { room, place, scales } = camera;
    const style = look.style(group.role);
    const perPixel = scales.map((scale) => Math.hypot(...camera.eye) / (camera.focal * scale));
    const [low, high] = [new Float64Array(3), new Float64Array(3)];
    /** @type {Map<string, number[]>} */
    const palettes = new Map();
    for (const item of group.items) {
      let isInRoom = true;
      for (let i = 0; i < 3; i++) {
        const from = Math.max(item.points[0][i], room.low[i]);
        const to = Math.min(item.points[1][i], room.high[i]);
        const inset = (to - from) / 2 - Math.min((to - from) / 20, BLOCK_GAP * perPixel[i]);
        const half = Math.max(inset, (SMALLEST_BLOCK / 2) * perPixel[i]);
        low[i] = (from + to) / 2 - half;
        high[i] = (from + to) / 2 + half;
        isInRoom &&= from <= to;
      }
      if (!isInRoom) continue;
      // The bits of a corner's number choose low or high.
      for (let k = 0; k < 8; k++) {
        const u = (k & 1 ? high : low)[0];
        const v = (k & 2 ? high : low)[1];
        camera.project(u, v, (k & 4 ? high : low)[2], corners, 3 * k, image.ratio);
      }
      const colour = look.colourOf(item, style);
      const palette = palettes.get(colour) ?? facePixels(colour, camera.lamp, alpha);
      palettes.set(colour, palette);
      for (let axis = 0; axis < 3; axis++) {
        const side = place[axis] > high[axis] ? 1 : 0;
        if (!side && place[axis] > low[axis]) continue;
        const first = 3 * (side << axis);
        const one = 3 << ((axis + 1) % 3);
        const other = 3 << ((axis + 2) % 3);
        image.fill(corners, first, first + one, first + one + other, palette[2 * axis + side]);
        image.fill(corners, first, first + other, first + one + other, palette[2 * axis + side]);
      }
    }
  }
}

/** The colours of a box's six faces: low and high along each axis in turn.
 * @param {string} colour @param {number[]} lamp @param {number} alpha */
function facePixels(colour, lamp, alpha) {
  return [0, 1, 2, 3, 4, 5].map((face) => {
    const lit = lamp[face >> 1] * (face & 1 ? 1 : -1);
    const [red, green, blue] = channels(colour).map((/** @type {number} */ value) => {
      return lit > 0.5 ? value + (255 - value) * (lit - 0.5) : value * (0.84 + 0.4 * lit);
    });
    return packedPixel(red, green, blue, alpha);
  });
}

/** The unit normal of a flat polygon as it is drawn, by Newell's method.
 * @param {Float64Array} corners Their coordinates in a row. @param {number[]} scales */
function polygonNormal(corners, scales) {
  const normal = [0, 1, 2].map((axis) => {
    const [j, k] = [(axis + 1) % 3, (axis + 2) % 3];
    let sum = 0;
    for (let i = 0; i < corners.length; i += 3) {
      const next = (i + 3) % corners.length;
      sum += (corners[i + j] - corners[next + j]) * (corners[i + k] + corners[next + k]);
    }
    return sum * scales[j] * scales[k];
  });
  return normal.map((each) => each / (Math.hypot(...normal) || 1));
}
