// Where a drawing's rectangle lies in its room: its mapping to pixels, its axes and its turning.
import { pixelFrame } from "../base/geometry.js";

export const FIRST_SIGHT = { turn: 0.6, tilt: 0.55 }; // as in vipview/drawing.py
const RISE = 0.6;

/**
 * A solid drawing's point as seen in space: across, up and towards the viewer.
 * @param {StageBox} box
 * @param {{ turn: number, tilt: number }} sight
 */
function projection({ low, high }, { turn, tilt }) {
  const [cos, sin] = [Math.cos(turn), Math.sin(turn)];
  return (/** @type {ArrayLike<number>} */ point) => {
    const [x, y, z] = low.map((least, i) => (point[i] - least) / (high[i] - least) - 0.5);
    const away = y * cos - x * sin;
    return [x * cos + y * sin, away * Math.sin(tilt) + RISE * z * Math.cos(tilt), -away];
  };
}

/**
 * @param {Drawing} drawing
 * @param {number[]} room Its width and height in pixels.
 * @param {number} zoom
 * @param {{ turn: number, tilt: number } | null} sight From where a solid drawing is seen in space.
 */
export function framing(drawing, [roomWidth, roomHeight], zoom, sight) {
  const axes = sight ? null : drawing.axes;
  // In space the rectangle is one that holds the drawing however it is turned.
  const reach = sight ? 0.72 * Math.sin(sight.tilt) + 0.52 * RISE * Math.cos(sight.tilt) : 0;
  const { low, high } = sight ? { low: [-0.72, -reach], high: [0.72, reach] } : drawing;
  const widest = Math.max(0, ...(axes?.[1].texts ?? []).map((text) => text.length));
  const margins = axes ? [7.5 * widest + 10, 8, axes[1].title ? 26 : 8, axes[0].title ? 42 : 25] : [4, 4, 4, 4];
  const [left, right, top, bottom] = margins.map((margin) => margin * zoom);
  const free = [roomWidth - left - right, roomHeight - top - bottom].map((side) => Math.max(side, 1));
  const spans = [high[0] - low[0], high[1] - low[1]];
  const unit = Math.min(free[0] / spans[0], free[1] / spans[1]);
  const [width, height] = sight || drawing.equal_scales ? spans.map((span) => span * unit) : free;
  const [x0, y0] = [left + (free[0] - width) / 2, top + (free[1] - height) / 2];
  /** @type {HandleFrame} */
  const frame = pixelFrame([0, 1].map((i) => [low[i], high[i]]), width, height);
  const seen = sight ? projection(drawing, sight) : (/** @type {ArrayLike<number>} */ point) => point;
  const toPixel = (/** @type {ArrayLike<number>} */ point) => {
    const at = seen(point);
    return [x0 + frame.x(at[0]), y0 + frame.y(at[1]), at[2] ?? 0];
  };
  return { axes, frame, box: [x0, y0, width, height], toPixel };
}

/**
 * The words along the axes, and the ticks as small rectangles, in pixels.
 * @param {ReturnType<typeof framing>} framed
 * @param {number} zoom
 */
export function axisParts({ axes, frame, box: [left, top, width, height] }, zoom) {
  if (!axes) return { labels: [], ticks: [] };
  const bottom = top + height;
  const [xs, ys] = [axes[0].places.map((u) => left + frame.x(u)), axes[1].places.map((v) => top + frame.y(v))];
  const labels = [
    { text: axes[0].title, places: [[left + width / 2, bottom + 19 * zoom]], side: [0, -1], look: "title" },
    { text: axes[1].title, places: [[Math.max(left - 30 * zoom, 0), top - 4 * zoom]], side: [1, 1], look: "title" },
    ...xs.map((x, i) => ({ text: axes[0].texts[i], places: [[x, bottom + 3 * zoom]], side: [0, -1], look: "tick" })),
    ...ys.map((y, i) => ({ text: axes[1].texts[i], places: [[left, y]], side: [-1, 0], look: "tick" })),
  ];
  const ticks = [...xs.map((x) => [x, bottom, 1, 4]), ...ys.map((y) => [left - 4, y, 4, 1])];
  return { labels, ticks };
}
