// Plane geometry on points [u, v].
import { clamp } from "./dom.js";

export function between(from, to, share) {
  return from.map((value, i) => value + share * (to[i] - value));
}

export function boxRing([[left, bottom], [right, top]]) {
  return [
    [left, bottom],
    [right, bottom],
    [right, top],
    [left, top],
    [left, bottom],
  ];
}

/** The even-odd rule. */
export function isWithin(rings, [u, v]) {
  let inside = false;
  for (const ring of rings) {
    ring.forEach(([x, y], i) => {
      const [px, py] = ring.at(i - 1);
      if (y > v !== py > v && u < x + ((v - y) * (px - x)) / (py - y)) inside = !inside;
    });
  }
  return inside;
}

/** The point of some polylines nearest to a point, and its distance. */
export function nearestOn(lines, [u, v]) {
  let best = { distance: Infinity, point: [u, v] };
  for (const line of lines) {
    for (let i = 1; i < line.length; i++) {
      const [[x, y], [nx, ny]] = [line[i - 1], line[i]];
      const [dx, dy] = [nx - x, ny - y];
      const share = clamp(((u - x) * dx + (v - y) * dy) / (dx * dx + dy * dy) || 0, 0, 1);
      const point = [x + share * dx, y + share * dy];
      const distance = Math.hypot(point[0] - u, point[1] - v);
      if (distance < best.distance) best = { distance, point };
    }
  }
  return best;
}

/** The part of a segment within a box (Liang and Barsky, 1984), or null. */
export function segmentWithin(from, to, low, high) {
  let [enter, leave] = [0, 1];
  for (let i = 0; i < from.length; i++) {
    const step = to[i] - from[i];
    if (step === 0) {
      if (from[i] < low[i] || from[i] > high[i]) return null;
      continue;
    }
    const [a, b] = [(low[i] - from[i]) / step, (high[i] - from[i]) / step];
    enter = Math.max(enter, Math.min(a, b));
    leave = Math.min(leave, Math.max(a, b));
  }
  return enter <= leave ? [between(from, to, enter), between(from, to, leave)] : null;
}

export function evenlySpaced(from, to, count) {
  return Array.from({ length: count }, (_, i) => from + ((to - from) * i) / (count - 1));
}

/** Maps the plane's (u, v) to a canvas's (x, y), and back. */
export function pixelFrame(ranges, width, height) {
  const [[u0, u1], [v0, v1]] = ranges;
  return {
    width,
    height,
    ranges: [
      [u0, u1],
      [v0, v1],
    ],
    x: (u) => ((u - u0) / (u1 - u0)) * width,
    y: (v) => ((v1 - v) / (v1 - v0)) * height,
    u: (x) => u0 + (x / width) * (u1 - u0),
    v: (y) => v1 - (y / height) * (v1 - v0),
  };
}
