// Checks a point or a number against the stored answers, as vipview/lessons/judging.py does.

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/**
 * The numbers in what a student has typed, with fractions such as 1/3.
 * @param {string} text
 * @param {number} count How many there should be.
 * @returns {number[] | string} The numbers, or what is wrong with the text.
 */
export function readTyped(text, count) {
  const bare = text.replaceAll("−", "-").replace(/\s*\/\s*/g, "/");
  const parts = bare.split(/[\s,;()[\]]+/).filter(Boolean);
  if (!parts.length) return "Type your answer first.";
  const numbers = [];
  for (const part of parts) {
    const [above, below = "1", ...more] = part.split("/");
    const value = Number(above) / Number(below);
    if (more.length || !NUMBER.test(above) || !NUMBER.test(below) || !Number.isFinite(value)) {
      return `'${part.slice(0, 40)}' is not a number.`;
    }
    numbers.push(value);
  }
  if (numbers.length === count) return numbers;
  if (count === 1) return "Give one number, and write decimals with a point.";
  return `A point of this problem has ${count} numbers, not ${numbers.length}.`;
}

/**
 * Whether a point is near enough to one of some segments.
 * @param {number[]} x
 * @param {number[][][]} segments
 * @param {number[]} near For each coordinate.
 */
export function isNear(x, segments, near) {
  return segments.some(([from, to]) => {
    const start = from.map((value, i) => (value - x[i]) / near[i]);
    const along = to.map((value, i) => (value - from[i]) / near[i]);
    const dot = (/** @type {number[]} */ a) => a.reduce((sum, v, i) => sum + v * along[i], 0);
    const share = Math.min(Math.max(-dot(start) / dot(along) || 0, 0), 1);
    return start.every((value, i) => Math.abs(value + share * along[i]) <= 1);
  });
}
