// The palette of vipview/theme.py in the page's current theme.
import { clamp } from "./dom.js";

export function channels(colour) {
  if (colour.startsWith("#")) return [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return colour
    .match(/[\d.]+/g)
    .slice(0, 3)
    .map(Number);
}

export function withAlpha(colour, alpha) {
  return `rgba(${channels(colour).join(",")},${alpha})`;
}

export function rampChannels(stops, place) {
  const at = clamp(place, 0, 1) * (stops.length - 1);
  const index = Math.min(Math.floor(at), stops.length - 2);
  const [from, to] = [channels(stops[index]), channels(stops[index + 1])];
  return from.map((value, i) => Math.round(value + (at - index) * (to[i] - value)));
}

const SHADE_COUNT = 32;

export class Look {
  /** `node` takes its colours from the page: light text means the dark theme. */
  constructor(palette, node, zoom = 1) {
    const computed = getComputedStyle(node);
    this.palette = palette;
    this.ink = `rgb(${channels(computed.color).join(",")})`;
    this.dark = channels(this.ink).reduce((sum, value) => sum + value) > 384;
    this.name = this.dark ? "dark" : "light";
    this.paper = `rgb(${channels(computed.backgroundColor).join(",")})`;
    this.landscape = palette.landscape[this.name];
    this.values = palette.values[this.name];
    this.zoom = zoom;
    this.font = { family: computed.fontFamily, size: 13 * this.zoom, color: this.ink };
    this.grid = withAlpha(this.ink, 0.14);
    this.shades = Array.from({ length: SHADE_COUNT }, (_, index) => {
      return `rgb(${rampChannels(this.values, index / (SHADE_COUNT - 1)).join(",")})`;
    });
  }

  reduced(share) {
    this.reductions ??= {};
    return (this.reductions[share] ??= Object.assign(Object.create(this), { zoom: share * this.zoom }));
  }

  style(role) {
    const style = this.palette.styles[role] ?? this.palette.styles.path;
    const { size, width } = style;
    return { ...style, colour: style[this.name], size: size * this.zoom, width: width * this.zoom };
  }

  /** The colour of one mark: by its value if it has one. */
  colourOf(item, style) {
    if (item.shade === undefined) return style.colour;
    return this.shades[Math.round(item.shade * (SHADE_COUNT - 1))];
  }

  /** The colour of each label of a raster. Beyond the palette, hues return darker. */
  categories({ labels, failures }) {
    const { categories, failures: greys } = this.palette;
    const hues = labels.length - failures;
    return labels.map((_, index) => {
      if (index >= hues) return greys[(index - hues) % greys.length];
      const darkening = 0.78 ** (Math.floor(index / categories.length) % 4);
      const hue = channels(categories[index % categories.length]);
      return `rgb(${hue.map((value) => Math.round(value * darkening)).join(",")})`;
    });
  }
}
