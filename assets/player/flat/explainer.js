// What a paused flat picture adds to its marks: their names, and a close-up of a step that is too
// small to be seen in the whole picture.
import { Backdrop } from "./backdrop.js";
import { Brush } from "../marks/brush.js";
import { clamp, element, formatNumber, freshContext } from "../base/dom.js";
import { isInSight } from "./follow.js";
import { pixelFrame } from "../base/geometry.js";
import { tagNodes } from "./tags.js";

const SMALL_STEP = 0.15; // of the picture: a step under this size gets a close-up
const CLOSE_UP_SHARE = 0.4; // of the picture's sides, for the close-up
const STEP_SHARE = 0.7; // of the close-up, for the step
const SMALLEST_STEP = 1e-6; // of the picture; coordinates arrive with little more precision
const CLOSE_UP_MARGIN = 6; // pixels
const LEAST_OUTLINE = 8; // pixels from its middle; a smaller one would vanish behind a point

/**
 * The place for a close-up that is clear of its step and hides the fewest points.
 * @param {StageGroup[]} groups
 * @param {StageMapping} frame
 * @param {number[]} size Of the close-up.
 * @param {number[]} middle Of the step.
 * @param {number[]} half From there to the step's outline.
 */
function freestCorner(groups, frame, [width, height], [x, y], half) {
  const points = groups
    .filter((group) => !group.backdrop && ["points", "path"].includes(group.kind))
    .flatMap(({ items }) => items.flatMap((item) => item.points))
    .map(([u, v]) => [frame.x(u), frame.y(v)]);
  const corners = [CLOSE_UP_MARGIN, frame.height - height - CLOSE_UP_MARGIN].flatMap((top) =>
    [CLOSE_UP_MARGIN, frame.width - width - CLOSE_UP_MARGIN].map((left) => {
      const covers = (/** @type {number[]} */ [u, v], [across, down] = [0, 0]) =>
        Math.abs(u - left - width / 2) < width / 2 + across && Math.abs(v - top - height / 2) < height / 2 + down;
      const hidden = covers([x, y], [half[0] + 20, half[1] + 20]) ? Infinity : points.filter((p) => covers(p)).length;
      return { left, top, hidden, distance: Math.hypot(x - left - width / 2, y - top - height / 2) };
    }),
  );
  return corners.sort((a, b) => a.hidden - b.hidden || b.distance - a.distance)[0];
}

export class Explainer {
  /** @param {StagePane} pane */
  constructor(pane) {
    this.pane = pane;
    this.node = Object.assign(element("div", "vip-explainer"), { ariaHidden: "true" });
    this.backdrop = new Backdrop(element("canvas"));
    this.canvas = element("canvas");
    /** @type {HTMLElement | null} */
    this.closeUp = null;
  }

  /**
   * @param {StageGroup[]} groups What the picture shows.
   * @param {StageMapping} frame
   * @param {import("./tags.js").TagBox[]} reserved Places that other words have.
   */
  draw(groups, frame, reserved) {
    const { pane, node } = this;
    const { player, picture, glide, look } = pane;
    const isMoving = player.playing || player.options.live || glide.blend < 1;
    // The last step is the answer, which nothing should cover.
    const isAnswer = pane.frame >= picture.frames.length - 1;
    this.closeUp = null;
    if (isMoving || isAnswer || picture.kind === "parallel" || pane.look !== player.look) {
      if (node.firstChild) node.replaceChildren();
      return;
    }
    const ranges = this.closeRanges(frame);
    node.replaceChildren(...(ranges ? this.magnify(groups, frame, ranges) : tagNodes(groups, frame, look, reserved)));
  }

  /**
   * What the close-up shows, or null if the step needs none.
   * @param {StageMapping} frame
   */
  closeRanges({ ranges, magnification }) {
    const { action, picture, follows } = this.pane;
    if (!action || picture.kind !== "map" || follows || magnification > 1.01) return null;
    const spans = ranges.map(([low, high]) => high - low);
    const share = Math.max(...spans.map((span, i) => (action.high[i] - action.low[i]) / span));
    const middle = spans.map((_, i) => (action.low[i] + action.high[i]) / 2);
    const isInView = ranges.every(([low, high], i) => low <= middle[i] && middle[i] <= high);
    if (!isInView || share < SMALLEST_STEP || share > SMALL_STEP) return null;
    return spans.map((span, i) => [-1, 1].map((side) => middle[i] + (side * share * span) / STEP_SHARE / 2));
  }

  /**
   * An outline around the step, and its close-up in a corner with a line to it.
   * @param {StageGroup[]} groups
   * @param {StageMapping} frame
   * @param {StageRanges} ranges
   */
  magnify(groups, frame, ranges) {
    const { pane, backdrop, canvas } = this;
    const [[u0, u1], [v0, v1]] = ranges;
    const [width, height] = [frame.width, frame.height].map((side) => Math.round(CLOSE_UP_SHARE * side));
    const magnification = frame.width / (frame.x(u1) - frame.x(u0));
    const close = { ...pixelFrame(ranges, width, height), magnification };
    const seen = groups.filter((group) => !group.backdrop && isInSight(group, close));
    backdrop.paint(pane, close);
    const brush = new Brush(freshContext(canvas, width, height), close, pane.look);
    seen.forEach((group) => brush.draw(group));

    const [x, y] = [frame.x((u0 + u1) / 2), frame.y((v0 + v1) / 2)];
    const half = [frame.width, frame.height].map((side) => Math.max(side / magnification / 2, LEAST_OUTLINE));
    const { left, top } = freestCorner(groups, frame, [width, height], [x, y], half);
    const times = formatNumber(+(CLOSE_UP_SHARE * magnification).toPrecision(2), 9);
    const title = element("span", "vip-close-title", `This step, ${times}× larger`);
    const { zoom } = pane.look;
    const tags = tagNodes(seen, close, pane.look, [{ x: 0, y: 0, width: 260 * zoom, height: 36 * zoom }]);
    const closeUp = element("div", "vip-close-up", backdrop.canvas, canvas, ...tags, title);
    closeUp.style.cssText = `left:${left}px;top:${top}px;width:${width}px;height:${height}px`;
    this.closeUp = closeUp;

    const [toX, toY] = [clamp(x, left, left + width), clamp(y, top, top + height)];
    const [fromX, fromY] = [clamp(toX, x - half[0], x + half[0]), clamp(toY, y - half[1], y + half[1])];
    const outline = element("canvas");
    const context = freshContext(outline, frame.width, frame.height);
    context.strokeStyle = pane.look.ink;
    // An outline larger than the close-up's part would promise marks that the close-up lacks.
    if (Math.min(...half) > LEAST_OUTLINE) context.rect(x - half[0], y - half[1], 2 * half[0], 2 * half[1]);
    context.moveTo(fromX, fromY);
    context.lineTo(toX, toY);
    context.stroke();
    return [outline, closeUp];
  }

  /** The close-up gives way to a pointer that wants what lies beneath. @param {PointerEvent | null} event */
  avoid(event) {
    const box = event && this.closeUp?.getBoundingClientRect();
    const isOver = !!box && box.left < event.x && event.x < box.right && box.top < event.y && event.y < box.bottom;
    this.node.classList.toggle("vip-avoiding", isOver);
  }
}
