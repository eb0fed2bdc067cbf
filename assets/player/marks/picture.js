// Reads the pictures that vipview/stage packs.
import { formatNumber } from "../base/dom.js";

const ARRAY_TYPES = { i2: Int16Array, i4: Int32Array, f4: Float32Array, f8: Float64Array };

function unpack({ base64, dtype, shape }) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return Object.assign(new ARRAY_TYPES[dtype](bytes.buffer), { shape });
}

/** Unpacks the arrays in place. A reviver for JSON.parse would be called for every number too. */
function withArrays(parent) {
  for (const key in parent) {
    const value = parent[key];
    if (value === null || typeof value !== "object") continue;
    parent[key] = value.base64 === undefined ? withArrays(value) : unpack(value);
  }
  return parent;
}

export function readPicture(panel) {
  const picture = withArrays(JSON.parse(panel.payload));
  picture.digest = panel.digest;
  picture.rings = picture.area && unbroken(rowsOf(picture.area, 0, picture.area.shape[0]));
  return picture;
}

/** `count` points of a packed array, from the point numbered `start`. */
export function rowsOf(array, start, count) {
  const d = array.shape.at(-1);
  const rows = [];
  for (let i = start * d; i < (start + count) * d; i += d) {
    if (d === 2) rows.push([array[i], array[i + 1]]);
    else rows.push(Array.from(array.subarray(i, i + d)));
  }
  return rows;
}

export function isPoint(point) {
  return point.every(Number.isFinite);
}

/** The stretches of a polyline between its NaN points. */
export function unbroken(points) {
  const pieces = [[]];
  for (const point of points) {
    if (isPoint(point)) pieces.at(-1).push(point);
    else pieces.push([]);
  }
  return pieces.filter((piece) => piece.length);
}

/** A number that all marks share, or one mark's own. */
export function entryOf(numbers, index) {
  return typeof numbers === "number" ? numbers : numbers[index];
}

/** A point of the plane in all n variables. */
export function fromPlane({ origin, directions }, at) {
  return origin.map((x, i) => directions.reduce((sum, along, j) => sum + along[i] * at[j], x));
}

export function describePlace(picture, at) {
  if (picture.kind === "parallel") return "";
  const aligned = picture.directions.every((along) => along.includes(1));
  const names = aligned ? picture.titles : picture.variables.slice(0, 6);
  const values = aligned ? at : fromPlane(picture, at);
  const noise = aligned ? 0 : 1e-9 * (picture.high[0] - picture.low[0]);
  const shown = (value) => formatNumber(Math.abs(value) < noise ? 0 : value, 5);
  return names.map((name, i) => `${name} = ${shown(values[i])}`).join(", ");
}
