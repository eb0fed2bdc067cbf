// What the answer adds to a picture: a ring on a solution, and the arrows that show why it is one.
import { rowsOf } from "./picture.js";

/** @typedef {{ at: number[], text: string, side?: number[], role?: string }} PointName */

/**
 * The solution that the viewer has chosen, while the run is at its end.
 * @param {any} pane
 * @returns {{ at: number[], arrows: { head: number[], text: string }[] } | undefined}
 */
function chosenIn({ picture, player, index }) {
  const isListed = player.options.hasAnswer && (index === 0 || picture.is_beside);
  return isListed ? picture.choices[player.memory.chosen] : undefined;
}

/**
 * The picture's corners, moved out to hold the arrows, which leave S.
 * @param {any} pane
 * @returns {StageBox}
 */
export function extentOf(pane) {
  const { low, high } = /** @type {StageBox} */ (pane.picture);
  const heads = chosenIn(pane)?.arrows.map(({ head }) => head) ?? [];
  const beyond = (/** @type {number} */ i, /** @type {number} */ side) =>
    heads.map((head) => head[i] + 0.06 * side * (high[i] - low[i]));
  return {
    low: low.map((end, i) => Math.min(end, ...beyond(i, -1))),
    high: high.map((end, i) => Math.max(end, ...beyond(i, 1))),
  };
}

/** @param {any} pane */
export function chosenGroups(pane) {
  const chosen = chosenIn(pane);
  const pointed = pane.index === 0 ? pane.picture.choices[pane.player.answer.pointed] : undefined;
  /** @type {(role: string, kind: string, lines: number[][][]) => object} */
  const group = (role, kind, lines) => ({ label: "", role, kind, items: lines.map((points) => ({ points, opacity: 1 })) });
  const ringed = [chosen, pointed].flatMap((each) => (each ? [[each.at]] : []));
  const rings = ringed.length ? [{ ...group("best", "points", ringed), size: 32, minor: true }] : [];
  if (!chosen?.arrows.length) return rings;
  const [force, ...normals] = chosen.arrows.map(({ head }) => [chosen.at, head]);
  const sides = normals.length === 2 ? normals.map(([, head]) => [head, force[1]]) : [];
  return [group("ghost", "lines", sides), group("normal", "arrows", normals), group("force", "arrows", [force]), ...rings];
}

/**
 * The words that stand beside points, the most telling first.
 * @param {any} pane
 * @returns {PointName[]}
 */
export function namesIn(pane) {
  const { picture, player, frame } = pane;
  const chosen = chosenIn(pane);
  const arrows = (chosen?.arrows ?? []).map(({ head, text }, i) => ({
    at: i ? head.map((x, j) => 0.65 * x + 0.35 * (chosen?.at[j] ?? 0)) : head,
    text,
    role: i ? "normal" : "force",
  }));
  const isNumbered = player.options.hasAnswer && pane.index === 0 && picture.choices.length > 1;
  /** @type {{ at: number[] }[]} */
  const numbered = isNumbered && frame >= picture.frames.length - 1 ? picture.choices : [];
  const numbers = numbered.map(({ at }, i) => ({ at, text: String(i + 1), role: "solution" }));
  const start = player.answer.rests && !picture.is_tilted && picture.marks.find((/** @type {any} */ { style }) => style === "start");
  const starts = start && picture.kind !== "curve" && picture.kind !== "parallel" ? [{ at: rowsOf(start.coordinates, 0, 1)[0], text: "start" }] : [];
  return [...arrows, ...numbers, ...starts, ...(picture.kind === "curve" || picture.kind === "parallel" ? [] : picture.labels)];
}
