// Draws groups of marks on a canvas.
import { Crowd } from "./crowd.js";
import { clamp } from "../base/dom.js";

const VALUE_FILL = 0.6; // the opacity of an area coloured by its value
const DASHES = { solid: [], dash: [3.5, 2.5], dot: [0.3, 2.2], dashdot: [4, 2, 0.3, 2] };
const SMALLEST_BOX = 3; // pixels
const CROWDED = 600; // more boxes than this in a layer are painted as one image

function starCorners(tips, inner, turn, size) {
  const count = inner ? 2 * tips : tips;
  return Array.from({ length: count }, (_, i) => {
    const radius = size * (inner && i % 2 ? inner : 1);
    const angle = 2 * Math.PI * (i / count + turn);
    return [radius * Math.sin(angle), -radius * Math.cos(angle)];
  });
}

function crossCorners(angle) {
  return [0, 1, 2, 3].flatMap((quarter) => {
    const [c, s] = [Math.cos, Math.sin].map((f) => f(angle + (quarter * Math.PI) / 2));
    const arm = [
      [0.36, -0.36],
      [1.15, -0.36],
      [1.15, 0.36],
    ];
    return arm.map(([x, y]) => [c * x - s * y, s * x + c * y]);
  });
}

const SYMBOL_CORNERS = {
  square: starCorners(4, 0, 1 / 8, 1.27),
  diamond: starCorners(4, 0, 0, 1.2),
  "triangle-up": starCorners(3, 0, 0, 1.3),
  "triangle-down": starCorners(3, 0, 1 / 2, 1.3),
  hexagon: starCorners(6, 0, 0, 1.1),
  star: starCorners(5, 0.45, 0, 1.2),
  cross: crossCorners(0),
  x: crossCorners(Math.PI / 4),
};

export function styleOf(group, look) {
  const style = look.style(group.role);
  if (group.size) style.size = group.size * look.zoom;
  style.width = group.width ?? style.width;
  style.open = style.symbol.endsWith("-open");
  // A pale symbol needs a dark rim; the others stand out by a rim of the page's colour.
  style.rim = group.role.startsWith("solution") ? look.palette.paper.dark : look.paper;
  return style;
}

export class Brush {
  /** `frame` has x(u) and y(v), which give pixels, and its width and height. */
  constructor(context, frame, look) {
    Object.assign(this, { context, frame, look });
    context.lineJoin = context.lineCap = "round";
  }

  draw(group) {
    const style = styleOf(group, this.look);
    this.context.save();
    this.context.lineWidth = style.width;
    if (group.kind !== "points") {
      this.context.setLineDash(DASHES[style.dash].map((length) => length * style.width));
    }
    this[group.kind](group, style);
    this.context.restore();
  }

  trace(points) {
    const { context, frame } = this;
    let pen = "moveTo";
    for (const [u, v] of points) {
      const [x, y] = [frame.x(u), frame.y(v)];
      // Far ends are pulled in: a canvas gives up on a line of millions of dashes.
      if (Number.isFinite(x + y)) context[pen](...pulledIn(x, y));
      pen = Number.isFinite(x + y) ? "lineTo" : "moveTo";
    }
  }

  stroke(item, style) {
    this.context.globalAlpha = item.opacity;
    this.context.strokeStyle = this.look.colourOf(item, style);
    if (!item.isOff) return this.context.stroke();
    this.context.save();
    this.context.globalAlpha = 0.75;
    this.context.setLineDash([1.5 * style.width, 2.2 * style.width]);
    this.context.stroke();
    return this.context.restore();
  }

  symbol(point, item, style) {
    const { context, frame } = this;
    const [x, y, radius] = [frame.x(point[0]), frame.y(point[1]), style.size / 2];
    if (!Number.isFinite(x + y)) return;
    const corners = SYMBOL_CORNERS[style.symbol.replace("-open", "")];
    context.beginPath();
    if (corners) corners.forEach(([dx, dy]) => context.lineTo(x + radius * dx, y + radius * dy));
    else context.arc(x, y, radius, 0, 2 * Math.PI);
    context.closePath();
    if (item.isOff) return this.hollow(item, style);
    context.globalAlpha = item.opacity;
    context.strokeStyle = style.rim;
    context.lineWidth = style.open ? 4.5 : Math.min(2.6, radius * 0.6);
    context.stroke();
    context.fillStyle = context.strokeStyle = this.look.colourOf(item, style);
    context.lineWidth = 2.4;
    if (style.open) context.stroke();
    else context.fill();
  }

  /** A point off the plane hides the landscape behind it, whose value is not its own. */
  hollow(item, style) {
    const { context, look } = this;
    context.save();
    Object.assign(context, { globalAlpha: 0.85, fillStyle: look.paper, lineWidth: 1.7, lineCap: "butt" });
    context.fill();
    Object.assign(context, { globalAlpha: 0.3, fillStyle: look.colourOf(item, style) });
    if (!style.open) context.fill();
    Object.assign(context, { globalAlpha: 1, strokeStyle: style.rim === look.paper ? context.fillStyle : look.ink });
    context.setLineDash([3, 2]);
    context.stroke();
    context.restore();
  }

  points({ items }, style) {
    for (const item of items) this.symbol(item.points[0], item, style);
  }

  lines({ items, dotted, backdrop }, style) {
    for (const item of items) {
      this.context.beginPath();
      this.trace(item.points);
      this.stroke(backdrop ? { ...item, opacity: 0.85 } : item, style);
    }
    if (!dotted) return;
    this.context.setLineDash([]);
    const small = { ...style, size: 0.8 * style.size };
    for (const item of items) item.points.forEach((point) => this.symbol(point, item, small));
  }

  arrows({ items, backdrop }, style) {
    const { context, frame } = this;
    for (const item of items) {
      const [[x, y], [endX, endY]] = item.points.map(([u, v]) => pulledIn(frame.x(u), frame.y(v)));
      const whole = Math.hypot(endX - x, endY - y);
      if (!(whole > 0.5)) continue;
      const length = whole - (whole > 26 ? style.clearance * this.look.zoom : 0);
      const [tipX, tipY] = [x + ((endX - x) * length) / whole, y + ((endY - y) * length) / whole];
      const head = Math.min(2.5 + 3.2 * style.width, 0.6 * length);
      const [dx, dy] = [(head * (tipX - x)) / length, (head * (tipY - y)) / length];
      context.beginPath();
      context.moveTo(x, y);
      context.lineTo(tipX - dx, tipY - dy);
      this.stroke(backdrop ? { ...item, opacity: 0.7 } : item, style);
      context.beginPath();
      context.moveTo(tipX, tipY);
      context.lineTo(tipX - dx - 0.42 * dy, tipY - dy + 0.42 * dx);
      context.lineTo(tipX - dx + 0.42 * dy, tipY - dy - 0.42 * dx);
      context.fillStyle = context.strokeStyle;
      context.fill();
    }
  }

  polygons({ items }, style) {
    const { context } = this;
    for (const item of items) {
      context.beginPath();
      this.trace(item.points);
      context.globalAlpha = item.opacity * (item.shade === undefined ? style.fill : VALUE_FILL);
      context.fillStyle = this.look.colourOf(item, style);
      if (context.globalAlpha) context.fill("evenodd");
      context.closePath();
      if (style.width) this.stroke(item, style);
    }
  }

  boxes({ items, marks }, style) {
    const { context, frame, look } = this;
    if (items.length > CROWDED && marks) {
      const colours = marks.shades ? look.shades : [style.colour];
      const opacity = { fill: marks.shades ? VALUE_FILL : Math.max(style.fill, style.small_fill / 2), edge: Math.min(style.width, 1) };
      marks.crowd ??= new Crowd();
      context.drawImage(marks.crowd.paint(items, frame, colours, opacity), 0, 0);
      return;
    }
    const byColour = Map.groupBy(items, (item) => this.look.colourOf(item, style));
    context.lineJoin = "miter";
    for (const [colour, alike] of byColour) {
      context.fillStyle = context.strokeStyle = colour;
      for (const { points, opacity, shade } of alike) {
        const left = clamp(frame.x(points[0][0]), -20, frame.width + 20);
        const top = clamp(frame.y(points[1][1]), -20, frame.height + 20);
        const width = clamp(frame.x(points[1][0]), -20, frame.width + 20) - left;
        const height = clamp(frame.y(points[0][1]), -20, frame.height + 20) - top;
        if (width + height < 2 * SMALLEST_BOX) {
          const least = Math.max(SMALLEST_BOX, 2.4 * style.width);
          const [across, down] = [Math.max(width, least), Math.max(height, least)];
          context.globalAlpha = 0.85 * opacity;
          context.fillRect(left + (width - across) / 2, top + (height - down) / 2, across, down);
          continue;
        }
        // A large box leaves the landscape clear, and a small one is filled so as to be seen.
        const fill = Math.max(style.fill, Math.min(style.small_fill, style.small_fill * (14 / (width + height)) ** 0.9));
        context.globalAlpha = opacity * (shade === undefined ? fill : VALUE_FILL);
        context.fillRect(left, top, width, height);
        context.globalAlpha = opacity;
        context.strokeRect(left, top, width, height);
      }
    }
  }
}

function pulledIn(x, y) {
  const shrink = Math.min(1, 1e6 / Math.max(Math.abs(x), Math.abs(y)));
  return [x * shrink, y * shrink];
}
