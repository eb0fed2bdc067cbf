// Tells whether a new picture can keep what was painted behind the marks of the last one.

/** @typedef {{ terrain: object | null, raster: object | null, area: object | null }} Backed */

/**
 * @param {any} first
 * @param {any} second
 * @returns {boolean}
 */
function isSameValue(first, second) {
  if (Object.is(first, second)) return true;
  if (!first || !second || typeof first !== "object" || typeof second !== "object") return false;
  if (first.length !== second.length) return false;
  if (first.every) {
    return first.every((/** @type {unknown} */ x, /** @type {number} */ i) => isSameValue(x, second[i]));
  }
  return Object.keys({ ...first, ...second }).every((key) => isSameValue(first[key], second[key]));
}

/**
 * @param {Backed & StageBox} picture
 * @param {(Backed & StageBox) | undefined} earlier
 */
export function hasSameBackdrop(picture, earlier) {
  const parts = /** @type {const} */ (["low", "high", "area", "raster", "terrain"]);
  return earlier !== undefined && parts.every((part) => isSameValue(picture[part], earlier[part]));
}
