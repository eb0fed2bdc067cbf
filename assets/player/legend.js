// The key to the marks, whose entries switch layers on and off, and the colour scales.
import { Brush } from "./brush.js";
import { element, freshContext } from "./dom.js";
import { groupOf, modificationGroups } from "./groups.js";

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

function swatch(group, look) {
  const canvas = element("canvas", "vip-swatch");
  const kind = group.dotted ? "points" : (SWATCH_KINDS[group.kind] ?? group.kind);
  const shade = group.marks?.shades ? 0.5 : undefined;
  const items = [{ points: SWATCH_POINTS[kind], opacity: 1, shade }];
  const size = Math.min(look.palette.styles[group.role]?.size ?? 10, 13) / look.zoom;
  const context = freshContext(canvas, SWATCH.width, SWATCH.height);
  new Brush(context, SWATCH, look).draw({ role: group.role, kind, items, size });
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
  return element("div", "vip-ramp", element("div", "vip-ramp-label", ramp.label), bar, ticks);
}

export function landscapeRamp({ picture, terrain, look }) {
  return terrain && picture.kind === "map" ? [rampBar(terrain.ramp, look.landscape)] : [];
}

function layerEntry(group, pane) {
  const { player } = pane;
  const entry = element(
    "button",
    "vip-entry",
    swatch(group, pane.look),
    element("span", "", group.label),
  );
  entry.title = `${group.label}: click to show or hide`;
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
      element("div", "vip-entry", patch, element("span", "", raster.labels[i])),
    ];
  });
}

/** One legend for all the panes. Layers of one label and role share an entry. */
export function legendEntries(panes) {
  const [entries, ramps] = [new Map(), new Map()];
  for (const pane of panes) {
    const { picture, look } = pane;
    const layers = picture.marks.map((marks) => groupOf(marks, []));
    const groups = [...layers, ...modificationGroups(pane.modifications, picture.low.length)];
    const setting = (group) => group.backdrop || group.role === "set";
    for (const group of groups.sort((a, b) => !!setting(a) - !!setting(b))) {
      if (!group.label || (group.backdrop && pane.mode === "surface")) continue;
      const key = `${group.role} ${group.label}`;
      if (!entries.has(key)) entries.set(key, layerEntry(group, pane));
      const ramp = group.marks?.ramp;
      if (ramp) ramps.set(JSON.stringify(ramp), rampBar(ramp, look.values));
    }
    categoryEntries(pane).forEach(([key, entry]) => entries.set(key, entry));
  }
  const own = panes.length === 1 ? landscapeRamp(panes[0]) : [];
  return [...own, ...ramps.values(), ...entries.values()];
}
