// Names beside the marks that a step's sentence speaks of, such as x̄ or "discarded".
import { element } from "../base/dom.js";
import { plainText, typeset } from "../base/mathtext.js";

/** @typedef {{ x: number, y: number, width: number, height: number }} TagBox Its middle and size. */

const MOST_TAGGED = 3; // a layer with more marks names only its largest
const MOST_HEAPS = 8; // of one layer, that get a count
const TAG_DIRECTIONS = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]];
const MOST_CORNERS = 24; // of a polygon that is named in its middle; a ring is named at its top
const HEAP = 11; // pixels within which points hide one another
const THINNEST = 4; // pixels; a thinner box is not seen, and gets no name
const TAG_GAP = 10; // pixels between a mark's middle and its name

/**
 * Where a mark's name belongs, and how large the mark is, in pixels.
 * @param {string} kind
 * @param {number[][]} pixels
 */
function tagAnchor(kind, pixels) {
  const [xs, ys] = [0, 1].map((axis) => pixels.map((pixel) => pixel[axis]));
  const [left, right, top, bottom] = [xs, ys].flatMap((all) => [Math.min(...all), Math.max(...all)]);
  const size = kind === "boxes" ? Math.min(right - left, bottom - top) : right - left + bottom - top;
  if (kind === "polygons" && pixels.length <= MOST_CORNERS) {
    const [x, y] = [xs, ys].map((all) => all.reduce((sum, each) => sum + each) / all.length);
    return { x, y, size, room: [right - left, bottom - top], count: 1 };
  }
  const y = kind === "polygons" ? top : (top + bottom) / 2;
  const room = kind === "boxes" ? [right - left, bottom - top] : [0, 0];
  return { x: (left + right) / 2, y, size, room, count: 1 };
}

/**
 * Merges points that hide one another, and puts the largest heap first.
 * @param {ReturnType<typeof tagAnchor>[]} anchors
 * @param {number} reach In pixels.
 */
function heapsOf(anchors, reach) {
  /** @type {typeof anchors} */
  const heaps = [];
  for (const anchor of anchors) {
    const heap = heaps.find(({ x, y }) => Math.hypot(x - anchor.x, y - anchor.y) < reach);
    if (heap) heap.count += 1;
    else heaps.push(anchor);
  }
  return heaps.sort((a, b) => b.count - a.count);
}

/** The area that two boxes share. @param {TagBox} a @param {TagBox} b */
export function sharedArea(a, b) {
  const across = (a.width + b.width) / 2 - Math.abs(a.x - b.x);
  const down = (a.height + b.height) / 2 - Math.abs(a.y - b.y);
  return Math.max(Math.min(across, a.width, b.width), 0) * Math.max(Math.min(down, a.height, b.height), 0);
}

/**
 * What a name should not cover: the points, and the arrows and named lines as rows of small boxes.
 * @param {StageGroup[]} groups
 * @param {StageMapping} frame
 * @param {number} zoom
 * @returns {TagBox[]}
 */
export function tagObstacles(groups, frame, zoom) {
  const few = groups.filter((group) => !group.backdrop && group.items.length <= 20);
  return few.flatMap(({ kind, items, marks }) =>
    items.flatMap(({ points }) => {
      const along = [0, 0.2, 0.4, 0.6, 0.8, 1];
      const shares = { points: [0], arrows: along, lines: marks?.tag ? along : [] }[kind] ?? [];
      const [[u, v], [u1, v1]] = [points[0], points[points.length - 1]];
      const size = (kind === "points" ? 16 : 8) * zoom;
      const boxAt = (/** @type {number} */ share) => ({
        x: frame.x(u + share * (u1 - u)),
        y: frame.y(v + share * (v1 - v)),
        width: size,
        height: size,
      });
      return shares.map(boxAt).filter(({ x, y }) => Number.isFinite(x + y));
    }),
  );
}

/** @param {string} text @param {number} zoom */
export function tagSize(text, zoom) {
  const letters = plainText(text).replace(/\p{M}|[_^]/gu, "").length;
  return { width: (7 * letters + 8) * zoom, height: 18 * zoom };
}

/**
 * The place beside a point where a name covers least, and stays within the picture.
 * @param {TagBox} tag The point, and the name's size.
 * @param {number[][]} first Directions to try before the usual ones.
 * @param {TagBox[]} taken
 * @param {{ width: number, height: number }} frame
 * @param {number} zoom
 */
export function freestPlace({ x, y, width, height }, first, taken, frame, zoom) {
  const whole = { x: frame.width / 2, y: frame.height / 2, width: frame.width, height: frame.height };
  const places = [...first, ...TAG_DIRECTIONS].map(([across, down]) => {
    const gap = (across && down ? 0.6 : 1) * TAG_GAP * zoom;
    return { x: x + across * (gap + width / 2), y: y + down * (gap + height / 2), width, height };
  });
  const covered = (/** @type {TagBox} */ place) =>
    taken.reduce((sum, box) => sum + sharedArea(place, box), -3 * sharedArea(place, whole));
  return places.reduce((best, each) => (covered(each) < covered(best) - 1 ? each : best));
}

/**
 * The names of a step's marks, each in the freest place beside its mark.
 * @param {StageGroup[]} groups
 * @param {StageMapping} frame
 * @param {StageLook} look
 * @param {TagBox[]} reserved Places that other words have.
 * @returns {HTMLElement[]}
 */
export function tagNodes(groups, frame, look, reserved = []) {
  const tagged = groups.filter((group) => group.marks?.tag && !group.minor && group.items.length < 600);
  if (!tagged.length) return [];
  const { zoom } = look;
  const taken = [...reserved, ...tagObstacles(groups, frame, zoom)];
  const tags = tagged.reverse().flatMap(({ kind, items, marks, role }) => {
    const name = marks?.tag ?? "";
    // Among many small boxes, a name would seem to belong to their neighbours too.
    const least = items.length > MOST_TAGGED ? 22 * zoom : THINNEST;
    const anchors = items
      .map(({ points }) => tagAnchor(kind, points.map(([u, v]) => [frame.x(u), frame.y(v)])))
      .filter(({ x, y }) => x >= 0 && y >= 0 && x <= frame.width && y <= frame.height)
      .filter(({ size }) => kind === "points" || size > (kind === "boxes" ? least : 24 * zoom))
      .sort((a, b) => b.size - a.size);
    const heaps = kind === "points" ? heapsOf(anchors, HEAP * zoom) : anchors;
    // Every heap is counted, so that the marks add up to the numbers in the sentence.
    const isNamed = (/** @type {{ count: number }} */ { count }, /** @type {number} */ i) =>
      i < (items.length > MOST_TAGGED || kind === "lines" ? 1 : MOST_TAGGED) || (count > 1 && i < MOST_HEAPS);
    return heaps.filter(isNamed).map(({ x, y, room, count }, i) => {
      const isCount = count > 1 && i > 0;
      const text = count > 1 ? `${name}: ${count} here` : name;
      return { x, y, room, role, text, isCount, mayGo: isCount || kind !== "points" };
    });
  });
  // Names choose their places first, and only a point's name stays where it would cover another.
  /** @type {TagBox[]} */
  const placed = [];
  return tags.sort((a, b) => +a.isCount - +b.isCount).flatMap(({ x, y, room, role, text, mayGo }) => {
    const size = tagSize(text, zoom);
    const inside = room[0] > size.width && room[1] > size.height ? [[0, 0]] : [];
    const place = freestPlace({ x, y, ...size }, inside, [...taken, ...placed], frame, zoom);
    if (mayGo && placed.some((box) => sharedArea(place, box))) return [];
    placed.push(place);
    const node = element("span", "vip-tag", ...typeset(text));
    node.style.cssText = `left:${place.x}px;top:${place.y}px;border-color:${look.style(role).colour}`;
    return node;
  });
}
