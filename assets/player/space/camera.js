// Where a three-dimensional picture is seen from. The axes and the picture share this camera.
import { clamp } from "../base/dom.js";

/** @typedef {{ azimuth: number, elevation: number, zoom: number }} Viewpoint Angles in radians. */
/** @typedef {{ low: number[], high: number[], sides: number[] }} Room The axes' box, and the
 * lengths at which its sides are drawn. */

const FOCAL_LENGTH = 1 / Math.tan(Math.PI / 8); // Plotly's field of view is 45 degrees
const NEAREST_DEPTH = 0.05; // anything closer to the eye is not drawn
const ELEVATIONS = [-1.2, 1.5];
const ZOOMS = [0.5, 2.5];

/** @param {number[]} a @param {number[]} b */
export function dot3(a, b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/**
 * A viewpoint turned by two angles, and brought `factor` times closer.
 * @param {Viewpoint} from @param {number} around @param {number} upwards
 * @returns {Viewpoint}
 */
export function turnedViewpoint(from, around, upwards, factor = 1) {
  return {
    azimuth: from.azimuth + around,
    elevation: clamp(from.elevation + upwards, ELEVATIONS[0], ELEVATIONS[1]),
    zoom: clamp(from.zoom * factor, ZOOMS[0], ZOOMS[1]),
  };
}

export class Camera {
  /**
   * Stands as close as it can with the whole room in view.
   * @param {Room} room @param {Viewpoint} viewpoint
   * @param {number} width @param {number} height
   * @param {number} margin Pixels to leave for the axes' labels.
   */
  constructor(room, viewpoint, width, height, margin) {
    const { azimuth, elevation, zoom } = viewpoint;
    const [cosA, sinA] = [Math.cos(azimuth), Math.sin(azimuth)];
    const [cosE, sinE] = [Math.cos(elevation), Math.sin(elevation)];
    this.room = room;
    this.scratch = new Float32Array(3);
    this.width = width;
    this.height = height;
    this.back = [cosE * cosA, cosE * sinA, sinE];
    this.right = [-sinA, cosA, 0];
    this.up = [-sinE * cosA, -sinE * sinA, cosE];
    this.middle = Float64Array.from(room.low, (low, i) => (low + room.high[i]) / 2);
    this.scales = room.sides.map((side, i) => side / (room.high[i] - room.low[i]));
    this.focal = (FOCAL_LENGTH * height) / 2;

    const { distance, across, upwards } = this.fit(margin);
    this.target = this.up.map((up, i) => upwards * up + across * this.right[i]);
    this.eye = this.target.map((at, i) => at + (distance / zoom) * this.back[i]);
    // Takes a point's offset from the middle to its place right of, above and behind the eye.
    this.matrix = Float64Array.from(
      [this.right, this.up, this.back].flatMap((axis) => [
        ...axis.map((each, i) => each * this.scales[i]),
        -dot3(axis, this.eye),
      ]),
    );
  }

  /** The least distance from which every corner is in view, and the shift that allows it.
   * @param {number} margin */
  fit(margin) {
    const corners = [0, 1, 2, 3, 4, 5, 6, 7].map((corner) =>
      this.room.sides.map((side, i) => (((corner >> i) & 1) - 0.5) * side),
    );
    /** @param {number[]} axis @param {number} half @param {number[]} margins */
    const along = (axis, half, margins) => {
      const slopes = margins.map((each) => Math.max(half - each, half / 2) / this.focal);
      const [less, more] = [-1, 1].map((sign, i) => {
        const reach = corners.map((at) => sign * dot3(at, axis) + slopes[i] * dot3(at, this.back));
        return Math.max(...reach);
      });
      /** @param {number} distance */
      const shift = (distance) => (more - less + distance * (slopes[0] - slopes[1])) / 2;
      return { distance: (less + more) / (slopes[0] + slopes[1]), shift };
    };
    const sideways = along(this.right, this.width / 2, [1.05 * margin, 0.3 * margin]);
    const vertical = along(this.up, this.height / 2, [0.75 * margin, 0.2 * margin]);
    const distance = Math.max(sideways.distance, vertical.distance);
    return { distance, across: sideways.shift(distance), upwards: vertical.shift(distance) };
  }

  /** The same camera, as Plotly's `scene.camera`. */
  forPlotly() {
    /** @param {number[]} point */
    const named = ([x, y, z]) => ({ x, y, z });
    return { eye: named(this.eye), center: named(this.target), up: named([0, 0, 1]) };
  }

  /** The eye in the picture's own coordinates. */
  get place() {
    return this.eye.map((at, i) => this.middle[i] + at / this.scales[i]);
  }

  /**
   * Writes a point's pixel and nearness (1 / depth) at `out[at]`, or NaN if it is behind the eye.
   * @param {number} u @param {number} v @param {number} w
   * @param {Float32Array} out @param {number} at
   * @param {number} ratio Pixels of the image to one of the page.
   */
  project(u, v, w, out, at, ratio) {
    const { middle, matrix: m } = this;
    const x = u - middle[0];
    const y = v - middle[1];
    const z = w - middle[2];
    const depth = -(x * m[8] + y * m[9] + z * m[10] + m[11]);
    const nearness = depth > NEAREST_DEPTH ? 1 / depth : NaN;
    const size = this.focal * nearness;
    out[at] = ratio * (this.width / 2 + size * (x * m[0] + y * m[1] + m[3]));
    out[at + 1] = ratio * (this.height / 2 - size * (x * m[4] + y * m[5] + z * m[6] + m[7]));
    out[at + 2] = nearness;
  }

  /** A point's [x, y, nearness] on the page. @param {number[]} point */
  pixel(point) {
    const out = this.scratch;
    this.project(point[0], point[1], point[2], out, 0, 1);
    return [out[0], out[1], out[2]];
  }

  /** The inverse of `pixel`. @param {number[]} pixel */
  pointAt([x, y, nearness]) {
    const [across, upwards] = [x - this.width / 2, this.height / 2 - y];
    return Array.from(this.middle, (middle, i) => {
      const ray = (across * this.right[i] + upwards * this.up[i]) / this.focal - this.back[i];
      return middle + (this.eye[i] + ray / nearness) / this.scales[i];
    });
  }

  /** The direction of a lamp above the viewer's left shoulder. */
  get lamp() {
    const towards = this.back.map((back, i) => 0.45 * back - 0.6 * this.right[i] + (i >> 1) * 0.7);
    return towards.map((each) => each / Math.hypot(...towards));
  }
}

/**
 * Lets a drag turn a view, and the wheel zoom it.
 * @param {HTMLElement} node
 * @param {(around: number, upwards: number, factor?: number) => void} turn
 * @param {(held: boolean) => void} hold
 */
export function listenForTurning(node, turn, hold) {
  node.addEventListener("pointerdown", (down) => {
    if (down.button !== 0) return;
    const pressed = new AbortController();
    const options = { signal: pressed.signal };
    const perPixel = 3 / Math.max(node.clientHeight, 300);
    let last = down;
    /** @param {PointerEvent} move */
    const moved = (move) => {
      const [dx, dy] = [move.clientX - last.clientX, move.clientY - last.clientY];
      // A hand that slips a little in a click has not asked for a turn.
      if (move.pointerId !== down.pointerId || (last === down && Math.hypot(dx, dy) < 5)) return;
      if (last === down) hold(true);
      last = move;
      turn(-dx * perPixel, dy * perPixel);
    };
    const released = () => {
      pressed.abort();
      if (last !== down) hold(false);
    };
    window.addEventListener("pointermove", moved, options);
    window.addEventListener("pointerup", released, options);
    window.addEventListener("pointercancel", released, options);
  });
  /** @param {WheelEvent} event */
  const wheeled = (event) => {
    event.preventDefault();
    turn(0, 0, Math.exp(-clamp(event.deltaY, -30, 30) / 300));
  };
  node.addEventListener("wheel", wheeled, { passive: false });
}
