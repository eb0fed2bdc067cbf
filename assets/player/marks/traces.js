// Groups of marks as Plotly traces, for downloads.
import { VALUE_FILL, styleOf } from "./brush.js";
import { boxRing } from "../base/geometry.js";
import { withAlpha } from "../base/look.js";
import { plotlyText } from "../base/mathtext.js";
import { unbroken } from "./picture.js";

export function coordinatesOf(points, names = "xyz") {
  const column = (i) => points.map((point) => (Number.isFinite(point[i]) ? point[i] : null));
  return Object.fromEntries([...names].map((name, i) => [name, column(i)]));
}

function brokenLine(pieces) {
  return pieces.flatMap((piece) => [...piece, []]);
}

function legendOf(group, isFirst = true) {
  return { name: plotlyText(group.label), showlegend: isFirst && !!group.label && !group.minor };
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
