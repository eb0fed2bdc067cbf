// The player as an image: its pictures with their names, its legend and its words.
import { element } from "../base/dom.js";
import { Snapshot } from "./snapshot.js";

export class Capture {
  /**
   * @param {any} player
   * @param {(width: number) => number} scaleFor The image's pixels for one of the screen's.
   */
  constructor(player, scaleFor) {
    this.player = player;
    const { width, height } = this.bounds();
    this.scale = scaleFor(width);
    const size = { width: Math.round(this.scale * width), height: Math.round(this.scale * height) };
    this.canvas = /** @type {HTMLCanvasElement} */ (Object.assign(element("canvas"), size));
    const context = this.canvas.getContext("2d", { willReadFrequently: true });
    this.context = /** @type {CanvasRenderingContext2D} */ (context);
    /** @type {Map<Element, CanvasImageSource>} */
    this.standIns = new Map();
  }

  /** Copies the axes in space, which WebGL draws and a snapshot cannot read. @param {any[]} panes */
  async copyAxes(panes = this.player.panes) {
    for (const { view } of panes) {
      if (view.axesImage) this.standIns.set(view.plot, await view.axesImage(1.5 * Math.max(this.scale, 1)));
    }
  }

  /** Paints the player as it stands. */
  paint() {
    const { player, context, canvas } = this;
    const { x, y } = this.bounds();
    context.fillStyle = player.look.paper;
    context.fillRect(0, 0, canvas.width, canvas.height);
    const snapshot = new Snapshot(context, new DOMMatrix().scale(this.scale).translate(-x, -y), this.standIns);
    for (const part of [player.node, player.room.aside]) if (part) snapshot.paint(part);
  }

  /** Writes a line over the top left corner. @param {string} text */
  entitle(text) {
    const { context, player } = this;
    context.font = `600 18px ${player.look.font.family}`;
    context.fillStyle = player.look.paper;
    context.fillRect(0, 0, context.measureText(text).width + 20, 30);
    context.fillStyle = player.look.ink;
    context.fillText(text, 10, 21);
  }

  get pixels() {
    return this.context.getImageData(0, 0, this.canvas.width, this.canvas.height).data;
  }

  /** The player with a margin, and without its controls if they come last. */
  bounds() {
    const { node, controls } = this.player;
    const [box, row] = [node, controls.node].map((each) => each.getBoundingClientRect());
    const bottom = row.bottom > box.bottom - 4 && row.width > box.width - 4 ? row.top : box.bottom;
    return new DOMRect(Math.round(box.x) - 8, Math.round(box.y) - 8, box.width + 16, bottom - box.y + 12);
  }
}

/** @param {Blob} file @param {string} name */
export function saveFile(file, name) {
  const href = URL.createObjectURL(file);
  Object.assign(element("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** A frame's file is named by the number that the screen gives its step. @param {any} player */
export function frameName({ main, panes, timeline }) {
  return timeline.last ? `step-${(main ?? panes[0]).frame}` : "picture";
}

/** The sidebar's row of the parameter that is playing, if one is. */
export function playingParameter() {
  return /** @type {HTMLElement | null} */ (document.querySelector(".vip-control[data-period]"));
}

/** Saves the present frame as a PNG. @param {any} player */
export async function saveImage(player) {
  if (!playingParameter()) await window.vipStream?.settled();
  await new Promise(requestAnimationFrame); // in which the player draws what has just come
  const capture = new Capture(player, () => 2);
  await capture.copyAxes();
  capture.paint();
  capture.canvas.toBlob((image) => image && saveFile(image, `${frameName(player)}.png`));
}
