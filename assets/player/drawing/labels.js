// A drawing's texts and tick labels. Each takes the first of its places where it hides no other.
import { clamp, element, setText } from "../base/dom.js";

/**
 * @typedef {object} Label
 * @property {string} text
 * @property {number[][]} places In pixels.
 * @property {number[]} side
 * @property {string} look Its box, or what part of an axis it is.
 * @property {string} colour
 * @property {number} opacity
 * @property {string} [key]
 */

const GAP = 5; // pixels between a place and a text beside it
const PADDING = { ring: [14, 8], paper: [6, 2] };

export class Labels {
  constructor() {
    this.node = element("div", "vip-labels");
    this.ruler = /** @type {CanvasRenderingContext2D} */ (element("canvas").getContext("2d"));
    /** @type {number[]} The place that each label took last, which it keeps while that is free. */
    this.chosen = [];
  }

  /**
   * Text is measured on a canvas, since asking the page would cost a layout on every frame.
   * @param {string} text
   * @param {string} look
   * @param {{ font: { family: string }, zoom: number }} type
   */
  sizeOf(text, look, { font, zoom }) {
    const [across, down] = PADDING[/** @type {"ring"} */ (look)] ?? [2, 0];
    const lines = text.split("\n");
    this.ruler.font = `${look === "ring" ? 600 : 400} ${13 * zoom}px ${font.family}`;
    const width = Math.max(...lines.map((line) => this.ruler.measureText(line).width)) + across * zoom;
    const height = (15 * lines.length + down) * zoom;
    return [Math.ceil(look === "ring" ? Math.max(width, height) : width), Math.ceil(height)];
  }

  /**
   * @param {Label[]} labels
   * @param {number[]} room The width and the height.
   * @param {{ font: { family: string }, zoom: number }} type
   */
  show(labels, room, type) {
    const { node } = this;
    while (node.children.length > labels.length) node.lastChild?.remove();
    while (node.children.length < labels.length) node.append(element("span", "vip-label"));
    node.style.fontSize = `${13 * type.zoom}px`;
    /** @type {number[][]} */
    const taken = [];
    labels.forEach(({ text, places, side, look, colour, opacity, key }, i) => {
      const span = /** @type {HTMLElement} */ (node.children[i]);
      const [width, height] = this.sizeOf(text, look, type);
      const corners = places.map(([x, y]) => [
        clamp(x + side[0] * GAP + ((side[0] - 1) * width) / 2, 0, Math.max(room[0] - width, 0)),
        clamp(y - side[1] * GAP - ((side[1] + 1) * height) / 2, 0, Math.max(room[1] - height, 0)),
      ]);
      const isFree = (/** @type {number} */ place) => {
        const [[x, y], [left, top]] = [places[place] ?? [], corners[place] ?? []];
        const meets = (/** @type {number[]} */ [a, b, c, d]) =>
          left < c && a < left + width && top < d && b < top + height;
        return x >= -1 && y >= -1 && x <= room[0] + 1 && y <= room[1] + 1 && !taken.some(meets);
      };
      const place = text && opacity > 0 ? [this.chosen[i], ...places.keys()].find(isFree) : undefined;
      span.hidden = place === undefined;
      if (place === undefined) return;
      this.chosen[i] = place;
      const [left, top] = corners[place];
      taken.push([left, top, left + width, top + height]);
      setText(span, text);
      const box = `left:${left.toFixed(1)}px;top:${top.toFixed(1)}px;width:${width}px;height:${height}px`;
      const style = `${box};color:${colour};opacity:${opacity}`;
      if (span.dataset.style === style + look + key) return;
      span.style.cssText = style;
      Object.assign(span.dataset, { style: style + look + key, look, key: key ?? "" });
    });
  }
}
