// Finds the mark under the pointer in a flat picture.
import { boxRing, isWithin, nearestOn } from "../base/geometry.js";
import { unbroken } from "../marks/picture.js";

const POINT_REACH = 11; // pixels
const LINE_REACH = 5;

/** A point if one is near, or else a line, or else the smallest area around the pointer. */
export function pick(groups, frame, pointer) {
  const pixels = (points) => points.map(([u, v]) => [frame.x(u), frame.y(v)]);
  let best = null;
  for (const group of groups) {
    if (group.backdrop || group.role === "linked" || group.role === "set") continue;
    for (const item of group.items) {
      const cost = costOf(group.kind, pixels(item.points), pointer);
      if (cost < Infinity && cost <= (best?.cost ?? Infinity)) best = { cost, group, item };
    }
  }
  return best;
}

function costOf(kind, points, pointer) {
  if (kind === "points") {
    const distance = Math.hypot(points[0][0] - pointer[0], points[0][1] - pointer[1]);
    return distance < POINT_REACH ? Math.round(distance) : Infinity;
  }
  const pieces = kind === "boxes" ? [boxRing(points)] : unbroken(points);
  if (kind !== "boxes") {
    const { distance } = nearestOn(pieces, pointer);
    if (distance < LINE_REACH) return POINT_REACH + distance;
  }
  if ((kind !== "boxes" && kind !== "polygons") || !isWithin(pieces, pointer)) return Infinity;
  const [first] = pieces[0];
  const reach = pieces[0].reduce((most, [x, y]) => {
    return Math.max(most, Math.hypot(x - first[0], y - first[1]));
  }, 0);
  return POINT_REACH + LINE_REACH + reach;
}
