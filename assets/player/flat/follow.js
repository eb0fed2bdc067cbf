// What a flat picture shows while it follows the action.
import { clamp } from "../base/dom.js";
import { segmentWithin } from "../base/geometry.js";

const ACTION_SHARE = 0.45; // of the picture's width or height, so that its surroundings show too
const DEEPEST = 1e-6; // of the whole picture; beyond it, tick labels no longer fit

/**
 * The ranges that hold a frame's action. They have the shape of the whole picture.
 * @param {StagePicture} picture
 * @param {number} frame
 * @returns {StageRanges}
 */
export function followedRanges({ low, high, frames }, frame) {
  const { action } = frames[frame] ?? {};
  const shareOf = (/** @type {StageBox | null} */ box) =>
    box ? Math.max(...low.map((_, i) => (box.high[i] - box.low[i]) / (high[i] - low[i]))) : 1;
  // A single point has no size, and is seen as closely as the step before it.
  const sized = frames.slice(0, frame + 1).findLast((each) => shareOf(each.action) > 0);
  const share = clamp(shareOf(sized?.action ?? null) / ACTION_SHARE, DEEPEST, 1);
  return low.map((_, i) => {
    if (!action) return [low[i], high[i]];
    const half = (share * (high[i] - low[i])) / 2;
    const [least, most] = [Math.min(low[i], action.low[i]), Math.max(high[i], action.high[i])];
    const middle = (action.low[i] + action.high[i]) / 2;
    const centre = share < 1 ? middle : clamp(middle, least + half, most - half);
    return [centre - half, centre + half];
  });
}

/**
 * A view on the way between two. It zooms at an even rate, about the point that both hold still.
 * @param {StageRanges} from
 * @param {StageRanges} to
 * @param {number} share From 0 to 1.
 * @returns {StageRanges}
 */
export function rangesBetween(from, to, share) {
  if (share >= 1) return to;
  const ratio = (to[0][1] - to[0][0]) / (from[0][1] - from[0][0]);
  const moved = Math.abs(ratio - 1) < 1e-6 ? share : (ratio ** share - 1) / (ratio - 1);
  return to.map((ends, i) => ends.map((end, j) => from[i][j] + moved * (end - from[i][j])));
}

/**
 * Whether any of a group's marks lies in a magnified picture, so that the legend should list it.
 * @param {{ role: string, kind: string, items: { points: number[][] }[] }} group
 * @param {{ ranges: StageRanges, magnification: number }} frame
 */
export function isInSight({ role, kind, items }, { ranges, magnification }) {
  // The field's arrows are drawn for the whole picture, and mean nothing from close by.
  if (role === "field") return magnification < 6;
  const [low, high] = [0, 1].map((end) => ranges.map((range) => range[end]));
  /** @param {number[][]} points */
  const overlaps = (points) =>
    points[0].every(
      (_, i) => points.some((at) => at[i] >= low[i]) && points.some((at) => at[i] <= high[i]),
    );
  /** @param {number[][]} points */
  const crosses = (points) => points.slice(1).some((at, i) => segmentWithin(points[i], at, low, high));
  if (kind === "graph") return true;
  return items.some(({ points }) =>
    kind === "lines" && points.length > 1 ? crosses(points) : points.length && overlaps(points),
  );
}
