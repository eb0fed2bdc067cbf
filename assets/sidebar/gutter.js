// Numbers and shades the lines of a text area, so that a wrapped line reads as one.
// The marks are the text area's background.
import { make } from "./parts.js";

const MOST_LINES = 400;

/** @type {WeakMap<HTMLTextAreaElement, string>} */
const shaded = new WeakMap();

/**
 * How tall each line is when it wraps as in the text area.
 * @param {HTMLTextAreaElement} area
 * @param {CSSStyleDeclaration} style
 */
function lineHeights(area, style) {
  const lines = area.value.split("\n", MOST_LINES).map((line) => make("div", {}, line || " "));
  const mirror = make("div", { className: "vip-mirror" }, ...lines);
  const width = area.clientWidth - parseFloat(style.paddingLeft) - parseFloat(style.paddingRight);
  const { fontFamily, fontSize, lineHeight } = style;
  Object.assign(mirror.style, { fontFamily, fontSize, lineHeight, width: `${width}px` });
  document.body.append(mirror);
  const heights = lines.map((line) => line.getBoundingClientRect().height);
  mirror.remove();
  return heights;
}

/** @param {HTMLTextAreaElement} area */
export function shade(area) {
  const state = `${area.clientWidth} ${document.fonts.status} ${area.value}`;
  if (!area.clientWidth || shaded.get(area) === state) return;
  shaded.set(area, state);
  const style = getComputedStyle(area);
  const right = parseFloat(style.paddingLeft) - 6;
  let top = parseFloat(style.paddingTop);
  const marks = lineHeights(area, style).map((height, place) => {
    const band = place % 2 ? `<rect y="${top}" width="100%" height="${height}" opacity=".16"/>` : "";
    const number = `<text x="${right}" y="${top + 14}">${place + 1}</text>`;
    top += height;
    return band + number;
  });
  const svg =
    `<svg xmlns="http://www.w3.org/2000/svg" width="${area.clientWidth}" height="${top}" ` +
    `fill="#808793" font-size="10" font-family="sans-serif" text-anchor="end">${marks.join("")}</svg>`;
  area.style.backgroundImage = `url("data:image/svg+xml,${encodeURIComponent(svg)}")`;
}
