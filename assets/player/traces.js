// Groups of marks as Plotly traces: in the plane for downloads, and in space.
import { VALUE_FILL, styleOf } from "./brush.js";
import { literal } from "./dom.js";
import { boxRing } from "./geometry.js";
import { describeItem } from "./groups.js";
import { faded, withAlpha } from "./look.js";
import { unbroken } from "./picture.js";

// Plotly has few symbols in space. The others are drawn as letters.
const GLYPHS = { star: "★", "triangle-up": "▲", "triangle-down": "▼", hexagon: "⬢", x: "✖" };

export function coordinatesOf(points, names = "xyz") {
  const column = (i) => points.map((point) => (Number.isFinite(point[i]) ? point[i] : null));
  return Object.fromEntries([...names].map((name, i) => [name, column(i)]));
}

function brokenLine(pieces) {
  return pieces.flatMap((piece) => [...piece, []]);
}

function legendOf(group, isFirst = true) {
  return { name: literal(group.label), showlegend: isFirst && !!group.label && !group.minor };
}

export function flatTraces(group, look) {
  const style = styleOf(group, look);
  const paint = (item) => `${look.colourOf(item, style)} ${item.opacity.toFixed(1)}`;
  return [...Map.groupBy(group.items, paint).values()].map((items, index) => {
    const color = look.colourOf(items[0], style);
    const { size, symbol, width, dash } = style;
    const filled = group.kind === "boxes" || group.kind === "polygons";
    const pieces = items.flatMap(({ points }) => {
      if (group.kind === "boxes") return [boxRing(points)];
      return filled ? unbroken(points).map((ring) => [...ring, ring[0]]) : [points];
    });
    const trace = {
      ...coordinatesOf(brokenLine(pieces), "xy"),
      ...legendOf(group, index === 0),
      mode: group.kind === "points" ? "markers" : group.dotted ? "lines+markers" : "lines",
      opacity: items[0].opacity,
      line: { color, width, dash },
      marker: { color, size, symbol, line: { color: style.rim, width: style.open ? 2.4 : 1 } },
    };
    if (filled) {
      const alpha = items[0].shade === undefined ? style.fill : VALUE_FILL;
      Object.assign(trace, { fill: "toself", fillcolor: withAlpha(color, alpha) });
    } else if (group.kind === "arrows") {
      const sizes = pieces.flatMap(() => [0, 3 + 3 * width, 0]);
      const marker = { color, symbol: "arrow", angleref: "previous", size: sizes, opacity: 1 };
      Object.assign(trace, { mode: "lines+markers", marker: { ...marker, line: { width: 0 } } });
    }
    return trace;
  });
}

/** A group of points or lines in three dimensions. */
export function solidTrace(group, look) {
  const style = styleOf(group, look);
  const isPoints = group.kind === "points";
  const [points, colours, notes] = [[], [], []];
  for (const item of group.items) {
    const colour = faded(
      look.colourOf(item, style),
      group.backdrop ? 0.65 : item.opacity,
      look.paper,
    );
    const note = literal(describeItem(group, item)).replaceAll("\n", "<br>");
    for (const point of isPoints ? item.points : [...item.points, []]) {
      points.push(point);
      colours.push(colour);
      notes.push(note);
    }
  }
  const color = colours.every((colour) => colour === colours[0]) ? colours[0] : colours;
  const silent = group.backdrop || group.role === "set";
  const trace = {
    type: "scatter3d",
    ...coordinatesOf(points),
    ...legendOf(group),
    hovertext: notes,
    hoverinfo: silent ? "skip" : "text",
  };
  if (!isPoints) {
    return { ...trace, mode: "lines", line: { color, width: 1.8 * style.width, dash: style.dash } };
  }
  const glyph = GLYPHS[style.symbol];
  if (glyph) {
    // A letter has no rim, so a symbol that relies on a dark one is darkened instead.
    const needsRim = !look.dark && style.rim !== look.paper;
    const textfont = {
      color: needsRim ? faded(style.colour, 0.78, style.rim) : color,
      size: 1.35 * style.size,
    };
    const meta = { color: style.colour, symbol: style.symbol, size: 12 }; // for a download's legend
    return { ...trace, mode: "text", text: glyph, textposition: "middle center", textfont, meta };
  }
  const line = { color: style.open ? color : style.rim, width: style.open ? 3 : 1 };
  return {
    ...trace,
    mode: "markers",
    marker: { color, line, size: 0.55 * style.size, symbol: style.symbol },
  };
}

/** Convex polygons in space as one translucent mesh. */
export function meshTrace(polygons, color, opacity) {
  const [i, j, k] = [[], [], []];
  let start = 0;
  for (const polygon of polygons) {
    for (let corner = 2; corner < polygon.length; corner++) {
      i.push(start);
      j.push(start + corner - 1);
      k.push(start + corner);
    }
    start += polygon.length;
  }
  const finish = { flatshading: true, hoverinfo: "skip", lighting: { ambient: 0.9, diffuse: 0.3 } };
  return { type: "mesh3d", ...coordinatesOf(polygons.flat()), i, j, k, color, opacity, ...finish };
}
