// Paints a drawing's shapes on a canvas, and finds the one under the pointer.
import { isWithin, nearestOn } from "../base/geometry.js";
import { Brush, styleOf } from "../marks/brush.js";

const PIXELS = { x: (/** @type {number} */ x) => x, y: (/** @type {number} */ y) => y };
const REACH = 7; // pixels from a shape, within which the pointer is on it

/**
 * A line with a head that stays in proportion to it, however wide it is.
 * @param {any} brush
 * @param {{ role: string, width: number }} group
 * @param {DrawingItem} item
 */
function paintArrow(brush, group, item) {
  const { context, look } = brush;
  const [[x, y], [tipX, tipY]] = item.points.slice(-2);
  const length = Math.hypot(tipX - x, tipY - y);
  if (!(length > 0.5)) return;
  const whole = 7 * look.zoom + 1.1 * group.width;
  const head = item.points.length > 2 ? whole : Math.min(whole, length);
  const [dx, dy] = [(head * (tipX - x)) / length, (head * (tipY - y)) / length];
  const half = (3 * look.zoom + 0.85 * group.width) / whole;
  const shaft = [...item.points.slice(0, -1), [tipX - dx, tipY - dy]];
  brush.draw({ ...group, kind: "lines", items: [{ ...item, points: shaft }] });
  context.beginPath();
  context.moveTo(tipX, tipY);
  for (const side of [half, -half]) context.lineTo(tipX - dx - side * dy, tipY - dy + side * dx);
  context.globalAlpha = item.opacity;
  context.fillStyle = look.colourOf(item, look.style(group.role));
  context.fill();
}

/**
 * Unlike an area on a landscape, one with a shade hides what is behind it.
 * @param {any} brush
 * @param {{ role: string, width: number }} group
 * @param {DrawingItem} item
 */
function paintArea(brush, group, item) {
  const { context, look } = brush;
  const style = styleOf(group, look);
  if (item.shade === undefined) return brush.draw({ ...group, kind: "polygons", items: [item] });
  context.beginPath();
  brush.trace(item.points);
  context.closePath();
  context.globalAlpha = item.opacity;
  context.fillStyle = look.colourOf(item, style);
  context.fill();
  context.lineWidth = group.width;
  return brush.stroke({ ...item, shade: undefined }, style);
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {DrawingGroup[]} groups
 * @param {any} look
 */
export function paintShapes(context, groups, look) {
  const brush = new Brush(context, PIXELS, look);
  for (const { shapes, items } of groups) {
    const { kind, style: role } = shapes;
    const usual = look.style(role).width;
    for (const item of items.filter((each) => each.opacity > 0 && each.size !== 0)) {
      const group = { role, width: item.size === undefined ? usual : item.size * look.zoom };
      if (kind === "arrows") paintArrow(brush, group, item);
      else if (kind === "lines") brush.draw({ ...group, kind, items: [item] });
      else if (kind === "points") brush.draw({ role, kind, size: item.size, items: [item] });
      else if (kind !== "texts") paintArea(brush, group, item);
    }
  }
}

/**
 * The nearest shape that has a note or a key.
 * @param {DrawingGroup[]} groups
 * @param {[number, number]} pixel
 */
export function shapeAt(groups, pixel) {
  /** @type {{ shapes: DrawingShapes, index: number, distance: number } | null} */
  let nearest = null;
  for (const { shapes, items } of groups.filter((each) => each.shapes.notes || each.shapes.keys.length)) {
    for (const { index, points, size, opacity } of shapes.kind === "texts" ? [] : items) {
      const isInside = ["areas", "sheet"].includes(shapes.kind) && isWithin([points], pixel);
      const away = nearestOn([[points[0], ...points]], pixel).distance - (size ?? 0) / 2;
      const distance = isInside ? REACH : away;
      if (opacity > 0 && distance <= (nearest?.distance ?? REACH)) nearest = { shapes, index, distance };
    }
  }
  return nearest;
}
