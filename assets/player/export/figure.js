// Asks the server for a figure for print, which vipview/player/printing.py makes.
import { element } from "../base/dom.js";
import { frameName } from "./capture.js";

const WIDTH_KEY = "vip-figure-width";
const FORMATS = {
  pdf: "A vector figure for a paper",
  svg: "A vector figure whose labels can be edited",
  csv: "The numbers behind the figure",
};

/**
 * A menu's field for the width, and its buttons.
 * @param {(request: { kind: "figure", format: string, width: string, part: string }) => void} ask
 */
export function figureChoices(ask) {
  const limits = { min: "5", max: "50", step: "0.5" };
  const width = Object.assign(document.createElement("input"), { type: "number", value: "8.5", ...limits });
  width.oninput = () => sessionStorage.setItem(WIDTH_KEY, width.value);
  const part = /** @type {HTMLSelectElement} */ (element("select", "", new Option("Picture", "picture"), new Option("Curves", "curves")));
  Object.assign(part, { ariaLabel: "What to save", hidden: true });
  const buttons = Object.entries(FORMATS).map(([format, title]) => {
    const onclick = () => ask({ kind: "figure", format, width: width.value, part: part.value });
    const button = Object.assign(element("button", "", format.toUpperCase()), { title, onclick });
    button.dataset.action = format;
    return button;
  });
  const fields = element("div", "", element("label", "", part), element("label", "", width, "cm wide"));
  return {
    node: element("div", "vip-figure-choices", fields, element("div", "", ...buttons)),
    /** @param {boolean} hasCurves Whether small charts stand beside the picture. */
    offer(hasCurves) {
      part.hidden = !hasCurves;
      if (!hasCurves) part.value = "picture";
    },
    /** All figures of a paper share a width. */
    recall: () => (width.value = sessionStorage.getItem(WIDTH_KEY) ?? width.value),
  };
}

/** What the viewer sees of each large picture, and a name for the file. @param {any} player */
export function stillsOf(player) {
  const { memory, panes, runs, main } = player;
  const stills = (runs.length < panes.length ? [main] : panes).map((/** @type {any} */ pane) => {
    const isZoomed = pane.mode === "flat" && (pane.follows || pane.sight.ranges);
    const isHidden = (/** @type {any} */ marks) => !pane.shows({ label: marks.label, marks });
    return {
      panel: pane.index,
      frame: pane.frame,
      hidden: pane.picture.marks.filter(isHidden).map((/** @type {any} */ { label }) => label),
      ranges: isZoomed ? pane.view.frame.ranges : null,
      original: memory.original,
      solution: memory.chosen,
      turned: !memory.fromAbove,
    };
  });
  return { stills, name: frameName(player) };
}
