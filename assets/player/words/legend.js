// The key to the marks, whose entries switch layers on and off, and the colour scales.
import { Brush } from "../marks/brush.js";
import { element, freshContext } from "../base/dom.js";
import { evenlySpaced } from "../base/geometry.js";
import { framesWith, groupOf, modificationGroups } from "../marks/groups.js";
import { plainText, typeset } from "../base/mathtext.js";

// The picture or the answer beside it names these, so at rest they need no entry.
const NAMED_AT_REST = ["start", "path", "solution"];
const SWATCH = { width: 26, height: 18, x: (u) => u, y: (v) => 18 - v };
const SWATCH_POINTS = {
  points: [[13, 9]],
  lines: [
    [2, 9],
    [24, 9],
  ],
  arrows: [
    [3, 9],
    [23, 9],
  ],
  boxes: [
    [4, 3],
    [22, 15],
  ],
};
const SWATCH_KINDS = { path: "lines", graph: "lines", polygons: "boxes" };
const SWATCH_RING = evenlySpaced(0, 2 * Math.PI, 25).map((a) => [
  13 + 7.5 * Math.cos(a),
  9 + 7.5 * Math.sin(a),
]);

/** A small copy of the mark: a ring for a ball, a dot on a path, shading outside the boundary. */
function swatch(group, { look, picture }) {
  const canvas = element("canvas", "vip-swatch");
  const { role, marks } = group;
  const isRing = picture.low.length > 1 && (!marks || marks.round);
  const kind = isRing ? "polygons" : group.dotted ? "points" : (SWATCH_KINDS[group.kind] ?? group.kind);
  const shade = marks?.shades ? 0.5 : undefined;
  const items = [{ points: isRing ? SWATCH_RING : SWATCH_POINTS[kind], opacity: 1, shade }];
  const size = Math.min(look.palette.styles[role]?.size ?? 10, 14) / look.zoom;
  const context = freshContext(canvas, 2 * SWATCH.width, 2 * SWATCH.height);
  context.scale(2, 2); // sharp in large type too
  if (role === "set" && kind === "lines") {
    context.fillStyle = look.grid;
    context.fillRect(1, 1, 24, 8);
  }
  const brush = new Brush(context, SWATCH, look);
  brush.draw({ role, kind, items, size, width: Math.min(look.style(role).width / look.zoom, 3) });
  if (group.kind === "path" && role !== "stream") {
    const dot = { ...items[0], points: SWATCH_POINTS.points };
    brush.draw({ role, kind: "points", items: [dot], size: 7 / look.zoom });
  }
  return canvas;
}

export function rampBar(ramp, stops) {
  const bar = element("div", "vip-ramp-bar");
  bar.style.background = `linear-gradient(to right, ${stops.join(",")})`;
  const ticks = element("div", "vip-ramp-ticks");
  let last = Infinity;
  for (const [i, place] of [...ramp.places.entries()].reverse()) {
    if (last - place < 0.24) continue;
    const tick = element("span", "", ramp.texts[i]);
    tick.style.left = `${100 * place}%`;
    tick.style.transform = `translateX(${place < 0.08 ? 0 : place > 0.92 ? -100 : -50}%)`;
    ticks.append(tick);
    last = place > 0.92 ? place - 0.1 : place;
  }
  const label = element("div", "vip-ramp-label", ...typeset(ramp.label));
  return element("div", "vip-ramp", label, bar, ticks);
}

export function landscapeRamp({ picture, terrain, look }) {
  const coloured = picture.kind === "map" ? terrain : picture.cut?.terrain;
  return coloured ? [rampBar(coloured.ramp, look.landscape)] : [];
}

function layerEntry(group, pane) {
  const { player } = pane;
  const entry = element(
    "button",
    "vip-entry",
    swatch(group, pane),
    element("span", "", ...typeset(group.label)),
  );
  entry.title = `${plainText(group.label)}: click to show or hide`;
  entry.ariaPressed = pane.shows(group);
  entry.onclick = () => {
    player.memory.shown.set(group.label, !pane.shows(group));
    entry.ariaPressed = pane.shows(group);
    player.invalidate();
  };
  return entry;
}

function categoryEntries({ picture: { raster }, look }) {
  if (!raster) return [];
  return look.categories(raster).map((colour, i) => {
    const patch = element("span", "vip-patch");
    patch.style.background = colour;
    return [
      `area ${raster.labels[i]}`,
      element("div", "vip-entry", patch, element("span", "", ...typeset(raster.labels[i]))),
    ];
  });
}

/** One legend for all the panes, of what they draw now. Layers of one label and role share an entry. */
export class Legend {
  constructor() {
    this.node = element("div", "vip-legend");
  }

  build({ panes: all, main }, reuses = false) {
    // The marks of several runs would take the room of the large picture.
    const panes = main?.picture.frames.length ? [main] : all;
    const earlier = reuses ? this.byKey : new Map();
    const [entries, ramps] = [new Map(), new Map()];
    // Each entry keeps, for each layer that it stands for, the frames on which that has marks.
    const add = (list, key, make, pane, on, group) => {
      if (!list.has(key)) list.set(key, { node: earlier.get(key)?.node ?? make(), layers: [] });
      list.get(key).layers.push({ pane, on, group });
    };
    for (const pane of panes) {
      const { picture, look } = pane;
      const layers = picture.marks.map((marks) => groupOf(marks, []));
      const groups = [...layers, ...modificationGroups(pane.modifications, picture.low.length)];
      const setting = (group) => group.backdrop || group.role === "set";
      // What is always there comes first, so that it keeps its place while the rest changes.
      for (const group of groups.sort((a, b) => !!setting(b) - !!setting(a))) {
        if (!group.label || (group.backdrop && pane.mode === "surface")) continue;
        const on = framesWith(group, pane);
        add(entries, `${group.role} ${group.label}`, () => layerEntry(group, pane), pane, on, group);
        const ramp = group.marks?.ramp;
        if (ramp) add(ramps, JSON.stringify(ramp), () => rampBar(ramp, look.values), pane, on, group);
      }
      categoryEntries(pane).forEach(([key, entry]) => add(entries, key, () => entry, pane, null));
    }
    const ramp = JSON.stringify((main?.terrain ?? main?.picture.cut?.terrain)?.ramp);
    if (!reuses || ramp !== this.ramp) this.own = main ? landscapeRamp(main) : [];
    this.ramp = ramp;
    const always = this.own.map((node) => ({ node, layers: [{ pane: main, on: null }] }));
    this.entries = [...always, ...ramps.values(), ...entries.values()];
    this.byKey = new Map([...earlier, ...entries]);
    this.room = null;
  }

  entriesOn(frameOf, isSeen = () => true) {
    const drawn = ({ pane, on, group }) => !on || (on[frameOf(pane)] && isSeen(pane, group));
    return this.entries.filter(({ layers }) => layers.some(drawn)).map(({ node }) => node);
  }

  show(nodes) {
    const { children } = this.node;
    if (nodes.length === children.length && nodes.every((node, i) => node === children[i])) return;
    this.node.replaceChildren(...nodes);
  }

  /** Keeps room for the fullest step, so that the picture holds its size during play. */
  measure(timeline) {
    const { node } = this;
    if (this.room === node.clientWidth && this.room) return;
    const shown = [...node.children];
    const length = (nodes) => nodes.reduce((sum, each) => sum + 6 + each.textContent.length, 0);
    const steps = timeline.rows.map((row) => this.entriesOn((pane) => row[pane.index]));
    const fullest = new Map(steps.map((nodes) => [length(nodes), nodes]));
    const lengths = [...fullest.keys()].sort((a, b) => b - a).slice(0, 3);
    this.room = node.clientWidth;
    const words = lengths.flatMap((each) => fullest.get(each).map((entry) => entry.textContent));
    const measured = String([this.room, getComputedStyle(node).fontSize, words]);
    if (measured === this.measured) return;
    this.measured = measured;
    node.style.height = "";
    const heights = lengths.map((each) => (this.show(fullest.get(each)), node.offsetHeight));
    node.style.height = `${Math.max(...heights) + 1}px`;
    this.show(shown);
  }

  update() {
    // A layer that is switched off stays listed, or it could not be switched on again.
    const isNamed = (pane, { role }) => pane.player.answer.rests && pane.picture.kind === "map" && NAMED_AT_REST.includes(role);
    const isSeen = (pane, group) =>
      !pane.shows(group) ||
      (!isNamed(pane, group) && (pane.view?.groups?.some((each) => each.role === group.role && each.label === group.label) ?? true));
    this.show(this.entriesOn((pane) => pane.frame, isSeen));
  }
}
