// The words that always stand beside some points: coordinates, numbers and the names of arrows.
import { element } from "../base/dom.js";
import { namesIn } from "../marks/chosen.js";
import { typeset } from "../base/mathtext.js";
import { freestPlace, sharedArea, tagObstacles, tagSize } from "./tags.js";

export class Names {
  constructor() {
    this.node = Object.assign(element("div", "vip-names"), { ariaHidden: "true" });
    /** @type {import("./tags.js").TagBox[]} */
    this.boxes = [];
    this.shown = "";
  }

  /**
   * A name that finds no free place is left out.
   * @param {any} pane
   * @param {StageGroup[]} groups What the names should not cover.
   * @param {any} frame Maps those groups to pixels.
   * @param {(at: number[]) => number[]} pixelOf Maps the picture's points.
   */
  draw(pane, groups, frame, pixelOf) {
    const { look } = pane;
    const names = (look === pane.player.look ? namesIn(pane) : [])
      .map((name) => ({ ...name, pixel: pixelOf(name.at) }))
      .filter(({ pixel: [x, y] }) => x >= 0 && y >= 0 && x <= frame.width && y <= frame.height);
    const shown = JSON.stringify([names, look.name, look.zoom]);
    if (shown === this.shown) return;
    this.shown = shown;
    const points = names.map(({ pixel: [x, y] }) => ({ x, y, width: 20 * look.zoom, height: 20 * look.zoom }));
    const taken = [...points, ...tagObstacles(groups, frame, look.zoom)];
    this.boxes = [];
    const nodes = names.flatMap(({ pixel: [x, y], text, side, role }) => {
      const first = side?.some(Boolean) ? [[side[0], -side[1]]] : [];
      const place = freestPlace({ x, y, ...tagSize(text, look.zoom) }, first, [...taken, ...this.boxes], frame, 1.3 * look.zoom);
      if (this.boxes.some((box) => sharedArea(place, box) > 0.1 * place.width * place.height)) return [];
      this.boxes.push(place);
      const node = element("span", "vip-point-name", ...typeset(text));
      node.dataset.role = role ?? "";
      node.style.cssText = `left:${place.x}px;top:${place.y}px`;
      return node;
    });
    this.node.replaceChildren(...nodes);
  }
}
