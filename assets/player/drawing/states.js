// Reads a drawing's arrays and words at one moment.

/**
 * The numbers of one state. Beyond the array's end the last ones hold.
 * @param {DrawingArray} array
 * @param {number} state
 */
export function rowOf(array, state) {
  const length = array.length / array.shape[0];
  const start = Math.min(state, array.shape[0] - 1) * length;
  return array.subarray(start, start + length);
}

/**
 * @param {DrawingArray} array
 * @param {DrawingMoment} moment
 */
function blended(array, { from, to, blend }) {
  const target = rowOf(array, to);
  if (blend >= 1 || array.shape[0] === 1) return target;
  const source = rowOf(array, from);
  return target.map((x, i) => (Number.isFinite(source[i]) ? source[i] + blend * (x - source[i]) : x));
}

/**
 * As `written` in vipview/drawing.py.
 * @param {number} value
 * @param {number} digits
 */
export function written(value, digits) {
  if (Number.isNaN(value)) return "–";
  if (!Number.isFinite(value)) return value > 0 ? "∞" : "−∞";
  const size = Math.abs(value);
  const rounded = size >= 10 ** digits && size < 1e6 ? Math.round(value) : Number(value.toPrecision(digits));
  const text = size >= 1e6 || (size > 0 && size < 1e-4) ? rounded.toExponential() : String(rounded);
  return text.replace("e+", "e").replaceAll("-", "−");
}

/**
 * @param {DrawingWords} words
 * @param {number} state
 * @returns {string[]}
 */
export function textsOf({ texts, numbers, digits }, state) {
  const templates = texts[Math.min(state, texts.length - 1)];
  if (!numbers) return templates;
  const row = rowOf(numbers, state);
  let next = 0;
  const filled = (/** @type {string} */ sign) => (sign === "{}" ? written(row[next++], digits) : sign[0]);
  return templates.map((template) => template.replace(/\{\{|\}\}|\{\}/g, filled));
}

/**
 * The shapes in pixels. A sheet becomes its cells, from the farthest to the nearest.
 * @param {DrawingShapes} shapes
 * @param {DrawingMoment} moment
 * @param {(point: ArrayLike<number>) => number[]} toPixel
 * @returns {DrawingItem[]}
 */
export function itemsOf(shapes, moment, toPixel) {
  const [, count, corners, dimensions] = shapes.points.shape;
  const points = blended(shapes.points, moment);
  const [sizes, shades, opacity] = [shapes.sizes, shapes.shades, shapes.opacity].map(
    (array) => array && blended(array, moment),
  );
  const pixel = (/** @type {number} */ i) => toPixel(points.subarray(i * dimensions, (i + 1) * dimensions));
  const known = (/** @type {number | undefined} */ x) => (Number.isFinite(x) ? x : undefined);
  if (shapes.kind !== "sheet") {
    return Array.from({ length: count }, (_, index) => ({
      index,
      points: Array.from({ length: corners }, (_, corner) => pixel(index * corners + corner)),
      size: known(sizes?.[index]),
      shade: known(shades?.[index]),
      opacity: opacity?.[index] ?? 1,
    }));
  }
  const grid = Array.from({ length: count * corners }, (_, i) => pixel(i));
  const cells = [...grid.keys()]
    .filter((i) => i % corners < corners - 1 && i < (count - 1) * corners)
    .map((index) => {
      const around = [index, index + 1, index + corners + 1, index + corners];
      const shade = shades ? around.reduce((sum, i) => sum + shades[i] / 4, 0) : NaN;
      return { index, points: around.map((i) => grid[i]), size: undefined, shade: known(shade), opacity: opacity?.[0] ?? 1 };
    });
  return cells.sort((a, b) => a.points[0][2] - b.points[0][2]);
}
