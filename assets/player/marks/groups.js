// What shows on a frame, as groups { label, role, kind, items } in the order of drawing.
// An item is { points, index, opacity, shade }. The kinds are those of stage/picture.py, less "path".
import { chosenGroups } from "./chosen.js";
import { formatNumber } from "../base/dom.js";
import { between, evenlySpaced } from "../base/geometry.js";
import { entryOf, isPoint, rowsOf } from "./picture.js";

const MAX_DOTTED = 150; // a longer path is a plain line
const OFF_PLANE = 0.95; // a projected mark of less opacity is visibly away from the plane
const DRAWING_ORDER = { boxes: 0, polygons: 0, graph: 1, lines: 1, arrows: 1, points: 2 };
// These large symbols lie under the step's own marks and a hump's ring, which they would hide.
const OUTCOMES = ["solution", "solution-outline", "found", "missed"];

export function itemOf(marks, index) {
  marks.items ??= new Array(marks.coordinates.shape[0]);
  const count = marks.coordinates.shape[1];
  marks.items[index] ??= {
    points: rowsOf(marks.coordinates, index * count, count),
    index,
    opacity: marks.opacity?.[index] ?? 1,
    shade: marks.shades?.[index],
    isOff: marks.is_projected && marks.opacity[index] < OFF_PLANE,
  };
  return marks.items[index];
}

export function itemsOn(marks, frame) {
  if (marks.shown?.frame === frame) return marks.shown.items;
  const items = [];
  for (let i = 0; i < marks.coordinates.shape[0]; i++) {
    if (entryOf(marks.first, i) <= frame && frame <= entryOf(marks.last, i)) {
      items.push(itemOf(marks, i));
    }
  }
  marks.shown = { frame, items };
  return items;
}

/** For each frame, whether a layer, or the rings of the humps or tunnels, has anything to draw. */
export function framesWith({ marks, role }, { picture, modifications }) {
  const count = Math.max(picture.frames.length, 1);
  if (!marks) {
    const first = modifications.findIndex((each) => each[role === "hump" ? "rho_h" : "rho_t"] > 0);
    return Array.from({ length: count }, (_, i) => first < (picture.frames[i]?.modifications ?? Infinity));
  }
  const changes = new Int32Array(count + 1);
  for (let i = 0; i < marks.coordinates.shape[0]; i++) {
    const first = Math.max(entryOf(marks.first, i), 0);
    const last = Math.min(entryOf(marks.last, i), count - 1);
    if (first > last) continue;
    changes[first] += 1;
    changes[last + 1] -= 1;
  }
  let showing = 0;
  return Array.from(changes, (change) => (showing += change) > 0);
}

/** For each layer with ids, where each id was on a frame. */
export function placesOn(picture, frame) {
  const places = new Map();
  for (const marks of picture.marks.filter((each) => each.ids)) {
    const pairs = itemsOn(marks, frame).map((item) => [marks.ids[item.index], item.points]);
    places.set(marks, new Map(pairs));
  }
  return places;
}

/** An id may change layer, as when a child becomes a member. Its own layer is asked first. */
function gliding(marks, items, { places, blend }) {
  const sources = [places.get(marks), ...places.values()];
  return items.map((item) => {
    const id = marks.ids[item.index];
    const before = id < 0 ? null : sources.find((source) => source.has(id))?.get(id);
    if (before?.length !== item.points.length || !before.every(isPoint)) return item;
    return { ...item, points: item.points.map((point, i) => between(before[i], point, blend)) };
  });
}

/** A path's newest link grows with the point that glides along it. */
function growing(marks, items, { from, blend }) {
  const [previous, newest] = items.slice(-2);
  if (!newest || entryOf(marks.first, newest.index) !== from + 1) return items;
  if (entryOf(marks.first, previous.index) > from) return items;
  return items.with(-1, {
    ...newest,
    points: [between(previous.points[0], newest.points[0], blend)],
  });
}

function pathGroups(group) {
  const { items, marks } = group;
  const joined = [{ points: items.map((item) => item.points[0]), opacity: 1 }];
  const link = (item, i) => ({
    points: [items[i].points[0], item.points[0]],
    opacity: Math.min(items[i].opacity, item.opacity),
    shade: item.shade,
    isOff: items[i].isOff || item.isOff,
  });
  const links = marks.opacity || marks.shades ? items.slice(1).map(link) : joined;
  const line = { ...group, kind: "lines", items: links };
  if (items.length > MAX_DOTTED || group.role === "stream") return [line];
  return [line, { ...group, kind: "points", size: 6, minor: true }];
}

/** The outline of a ball as the plane cuts it, or its faded shadow. */
function ballItem({ centre, off }, radius, note) {
  const cut = radius * radius > off;
  const reach = cut ? Math.sqrt(radius * radius - off) : radius;
  const item = { opacity: cut ? 1 : 0.35, note };
  if (centre.length === 1) return { ...item, points: [[centre[0] - reach], [centre[0] + reach]] };
  const circle = evenlySpaced(0, 2 * Math.PI, 41).map((a) => [Math.cos(a), Math.sin(a)]);
  const greatCircle = (axis) => [...circle.map((p) => p.toSpliced(axis, 0, 0)), [NaN, NaN, NaN]];
  const unit = centre.length === 2 ? circle : [0, 1, 2].flatMap(greatCircle);
  return { ...item, points: unit.map((point) => point.map((x, i) => centre[i] + reach * x)) };
}

export function modificationGroups(modifications, dimension) {
  const kind = ["boxes", "polygons", "lines"][dimension - 1];
  const group = (label, role, radius, symbol, other) => {
    const items = modifications
      .filter((each) => each[radius] > 0)
      .map((each) => {
        const numbers = () =>
          `Radius ${formatNumber(each[radius])}, ${symbol} ${formatNumber(each[other])}`;
        each[role] ??= ballItem(each, each[radius], `${each.reason}\n${numbers()}`.trim());
        return each[role];
      });
    return { label, role, kind, items };
  };
  return [
    group("tunnel radius", "tunnel", "rho_t", "ε", "eps_t"),
    group("hump radius", "hump", "rho_h", "height", "alpha_h"),
  ].filter((each) => each.items.length);
}

export function groupOf(marks, items) {
  const { label, style: role, kind, backdrop, dotted } = marks;
  return { label, role, kind, backdrop, dotted, items, marks };
}

export function groupsOf(pane) {
  const { picture, frame, glide, highlight } = pane;
  const groups = modificationGroups(pane.inForce, picture.low.length);
  // A local method's last step is tiny, and at rest would only cover the solution's star.
  const isClear = pane.player.answer.rests && picture.choices.length && picture.marks.some(({ style }) => style === "current");
  for (const marks of picture.marks) {
    let items = itemsOn(marks, frame);
    if (isClear) items = items.filter(({ index }) => entryOf(marks.last, index) > frame);
    if (!items.length) continue;
    if (marks.ids && glide.blend < 1) items = gliding(marks, items, glide);
    else if (marks.kind === "path" && glide.blend < 1) items = growing(marks, items, glide);
    const group = groupOf(marks, items);
    groups.push(...(marks.kind === "path" ? pathGroups(group) : [group]));
  }
  groups.push(...[...pane.player.overlays.values()].flat());
  const rank = (group) => {
    if (group.backdrop) return -2;
    if (group.role === "set" && group.kind === "lines") return 0.2;
    if (group.role === "ghost") return 0.3;
    if (group.role === "solution" && pane.player.answer.rests) return 3; // nothing hides the answer
    if (OUTCOMES.includes(group.role)) return 0.5;
    return group.role === "hump" && !group.marks ? 0.7 : DRAWING_ORDER[group.kind];
  };
  const shown = groups.filter((group) => pane.shows(group)).sort((a, b) => rank(a) - rank(b));
  if (pane.treeMarks && highlight !== null) {
    const items = [{ ...itemOf(pane.treeMarks, highlight), opacity: 1, shade: undefined }];
    shown.push({ ...groupOf(pane.treeMarks, items), role: "linked", minor: true });
  }
  return [...shown, ...chosenGroups(pane)];
}

export function describeItem(group, item) {
  const { notes, values, ramp } = group.marks ?? {};
  const value = values?.[item.index];
  const valued = value === undefined ? "" : `${ramp.label || "Value"}: ${formatNumber(value)}`;
  return [group.label, item.note ?? notes?.[item.index], valued].filter(Boolean).join("\n");
}
