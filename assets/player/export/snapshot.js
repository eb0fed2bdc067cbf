// Copies the player from the page onto a canvas: its boxes, words, canvases and drawings, where
// the browser has laid them out. A page may not take a screenshot of itself.

/** What is for the hand and not for the eye. */
const NOT_FILMED =
  '.vip-controls, .vip-bench, .vip-tip, button:not(.vip-entry, [class*="vip-spark"]), defs, style';
const CSS_COLOUR = /rgba?\([^)]*\)/g;

export class Snapshot {
  /**
   * @param {CanvasRenderingContext2D} context
   * @param {DOMMatrix} toCanvas From the window's pixels to the canvas's.
   * @param {Map<Element, CanvasImageSource>} standIns Images of elements that cannot be read.
   */
  constructor(context, toCanvas, standIns) {
    this.context = context;
    this.toCanvas = toCanvas;
    this.standIns = standIns;
    this.range = document.createRange();
  }

  /** Paints an element and all within it. @param {Element} node */
  paint(node) {
    if (node.matches(NOT_FILMED)) return;
    const { context } = this;
    const style = getComputedStyle(node);
    if (style.display === "none" || style.visibility === "hidden" || style.opacity === "0") return;
    const box = node.getBoundingClientRect();
    context.save();
    context.setTransform(this.toCanvas);
    context.globalAlpha *= Number(style.opacity);
    const image = node instanceof HTMLCanvasElement ? node : this.standIns.get(node);
    if (image) {
      if (box.width && box.height) context.drawImage(image, box.x, box.y, box.width, box.height);
    } else if (node instanceof SVGGeometryElement) {
      this.paintShape(node, style);
    } else {
      if (node instanceof HTMLElement) this.paintBox(node, style, box);
      for (const child of node.childNodes) {
        if (child instanceof Element) this.paint(child);
        else if (child instanceof Text) this.paintText(child, node, style);
      }
    }
    context.restore();
  }

  /** @param {HTMLElement} node @param {CSSStyleDeclaration} style @param {DOMRect} box */
  paintBox(node, style, box) {
    const { context } = this;
    const { x, y, width, height } = box;
    context.fillStyle = style.backgroundColor;
    const stops = style.backgroundImage.match(CSS_COLOUR) ?? [];
    if (stops.length > 1) {
      const ramp = context.createLinearGradient(x, 0, x + width, 0);
      stops.forEach((colour, i) => ramp.addColorStop(i / (stops.length - 1), colour));
      context.fillStyle = ramp;
    }
    context.fillRect(x, y, width, height);
    for (const side of ["top", "bottom", "left", "right"]) {
      const thickness = parseFloat(style.getPropertyValue(`border-${side}-width`));
      if (!thickness) continue;
      context.fillStyle = style.getPropertyValue(`border-${side}-color`);
      const isLevel = side === "top" || side === "bottom";
      const left = side === "right" ? box.right - thickness : x;
      const top = side === "bottom" ? box.bottom - thickness : y;
      context.fillRect(left, top, isLevel ? width : thickness, isLevel ? thickness : height);
    }
    this.paintGenerated(node, box);
    if (style.overflowX !== "visible" && style.display !== "inline") {
      context.beginPath();
      context.rect(x, y, width, height);
      context.clip();
    }
  }

  /** The text that the style sheet adds: a line's number, a letter's accent, or a first word.
   * @param {HTMLElement} node @param {DOMRect} box */
  paintGenerated(node, box) {
    if (node.matches(".vip-line")) {
      const style = getComputedStyle(node, "::before");
      const number = [...(node.parentElement?.children ?? [])].indexOf(node) + 1;
      const words = node.firstElementChild?.getBoundingClientRect() ?? box;
      const x = words.x - parseFloat(style.width) / 2;
      this.write(String(number), style, x, words.y + parseFloat(style.lineHeight) / 2);
    } else if (node.dataset.accent) {
      const style = getComputedStyle(node, "::after");
      const y = box.y + box.height / 2 - parseFloat(style.bottom);
      this.write(node.dataset.accent, style, box.x + 0.6 * box.width, y);
    } else if (node.matches("strong, b, .vip-star")) {
      const style = getComputedStyle(node, "::before");
      const [text, line] = [/^"(.+)"$/.exec(style.content)?.[1], node.getClientRects()[0]];
      if (text && line) this.write(text, style, line.x, line.y + line.height / 2, style.color, "left");
    }
  }

  /** @param {Text} text @param {Element} parent @param {CSSStyleDeclaration} style */
  paintText(text, parent, style) {
    const { range } = this;
    const turn = parent instanceof SVGGraphicsElement ? parent.getScreenCTM() : null;
    // A line may break at a space or after a hyphen, so each such piece is asked for its place.
    for (const word of text.data.matchAll(/[^\s-]+-?|-/g)) {
      range.setStart(text, word.index);
      range.setEnd(text, word.index + word[0].length);
      const { x, y, width, height } = range.getBoundingClientRect();
      if (!width) continue;
      this.context.save();
      this.context.translate(x + width / 2, y + height / 2);
      if (turn) this.context.rotate(Math.atan2(turn.b, turn.a));
      this.write(word[0], style, 0, 0, turn ? style.fill : style.color);
      this.context.restore();
    }
  }

  /** Text around a middle point, or from its left end.
   * @param {string} text @param {CSSStyleDeclaration} style @param {number} x @param {number} y
   * @param {string} colour @param {CanvasTextAlign} align */
  write(text, style, x, y, colour = style.color, align = "center") {
    const { context } = this;
    context.font = `${style.fontStyle} ${style.fontWeight} ${style.fontSize} ${style.fontFamily}`;
    context.textAlign = align;
    context.fillStyle = colour;
    const { fontBoundingBoxAscent: above, fontBoundingBoxDescent: below } =
      context.measureText(text);
    context.fillText(text, x, y + (above - below) / 2);
  }

  /** @param {SVGGeometryElement} node @param {CSSStyleDeclaration} style */
  paintShape(node, style) {
    const { context } = this;
    const toWindow = node.getScreenCTM();
    if (!toWindow) return;
    const path = new Path2D();
    path.addPath(pathOfShape(node), toWindow);
    const opacity = context.globalAlpha;
    if (style.fill !== "none") {
      context.globalAlpha = opacity * Number(style.fillOpacity);
      context.fillStyle = style.fill;
      context.fill(path);
    }
    if (style.stroke !== "none" && parseFloat(style.strokeWidth)) {
      context.globalAlpha = opacity * Number(style.strokeOpacity);
      context.strokeStyle = style.stroke;
      context.lineWidth = parseFloat(style.strokeWidth);
      context.lineCap = /** @type {CanvasLineCap} */ (style.strokeLinecap);
      context.lineJoin = "round";
      context.setLineDash(style.strokeDasharray.match(/[\d.]+/g)?.map(Number) ?? []);
      context.stroke(path);
    }
  }
}

/** @param {SVGGeometryElement} node */
function pathOfShape(node) {
  if (node instanceof SVGLineElement) {
    const [x1, y1, x2, y2] = [node.x1, node.y1, node.x2, node.y2].map((at) => at.baseVal.value);
    return new Path2D(`M${x1} ${y1}L${x2} ${y2}`);
  }
  if (node instanceof SVGPathElement) return new Path2D(node.getAttribute("d") ?? "");
  if (node.hasAttribute("points")) return new Path2D(`M${node.getAttribute("points")}`);
  const { x, y, width, height } = node.getBBox();
  const path = new Path2D();
  if (node instanceof SVGRectElement) path.rect(x, y, width, height);
  else path.ellipse(x + width / 2, y + height / 2, width / 2, height / 2, 0, 0, 2 * Math.PI);
  return path;
}
