// A landscape between its grid points, and with humps and tunnels on it.
import { clamp } from "../base/dom.js";

/** Adds one modification's terms of Tunneling.log_fitness at each point (us[i], vs[i]). */
function addModification({ centre, off, eps_t, rho_t, alpha_h, rho_h, order, scale }, us, vs, humps, tunnels) {
  const [cu, cv = 0] = centre;
  const [humpArea, tunnelArea] = [rho_h * rho_h, rho_t * rho_t];
  for (let i = 0; i < us.length; i++) {
    // The plane's basis is orthonormal, so this is the squared distance in all n variables.
    const squared = (us[i] - cu) * (us[i] - cu) + (vs[i] - cv) * (vs[i] - cv) + off;
    if (squared < humpArea) humps[i] += alpha_h * (1 - squared / humpArea);
    if (tunnelArea > 0) tunnels[i] += 1 / (eps_t + squared / tunnelArea);
    if (!order) continue;
    // At a pole's centre the merit is 0, so there a hump keeps the product from vanishing.
    const core = 1e-12 * scale * scale;
    if (squared < core) humps[i] += 1;
    tunnels[i] += order * Math.log1p((scale * scale) / Math.max(squared, core));
  }
}

/** Catmull-Rom interpolation between b and c. */
function cubic(a, b, c, d, t) {
  return b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
}

export class Terrain {
  constructor({ terrain, low, high }) {
    Object.assign(this, terrain, terrain.scale, { low, high });
    [this.rows, this.columns] = terrain.values.shape;
    this.decades = Math.log1p(this.top / this.floor);
  }

  /** The place of a value on the scale: 0 at zero, 1 at the top. */
  height(value) {
    if (!this.floor) return value / this.top;
    return Math.log1p(Math.max(value, 0) / this.floor) / this.decades;
  }

  /** The unmodified value at a point of the plane. NaN where there is none. */
  merit(u, v) {
    const { values, rows, columns, low, high } = this;
    const across = (u - low[0]) / (high[0] - low[0]);
    const upwards = rows > 1 ? (v - low[1]) / (high[1] - low[1]) : 0;
    // The last cells of pixels overhang the grid a little, and take the value at its edge.
    if (!(Math.abs(across - 0.5) < 0.52 && Math.abs(upwards - 0.5) < 0.52)) return NaN;
    const [x, y] = [clamp(across, 0, 1) * (columns - 1), clamp(upwards, 0, 1) * (rows - 1)];
    const column = clamp(Math.floor(x), 0, columns - 2);
    const row = clamp(Math.floor(y), 0, Math.max(rows - 2, 0));
    const [s, t, at] = [x - column, y - row, row * columns + column];
    const up = rows > 1 ? columns : 0;
    const corners = [values[at], values[at + 1], values[at + up], values[at + up + 1]];
    if (row > 0 && column > 0 && row < rows - 2 && column < columns - 2) {
      const along = (i) => cubic(values[i - 1], values[i], values[i + 1], values[i + 2], s);
      const smooth = cubic(along(at - up), along(at), along(at + up), along(at + 2 * up), t);
      // A cubic rounds the valleys, but must not ring down to a zero that is not there.
      if (smooth >= 0.25 * Math.min(...corners)) return smooth * this.top;
    }
    const weights = [(1 - s) * (1 - t), s * (1 - t), (1 - s) * t, s * t];
    let [sum, known] = [0, 0];
    for (let i = 0; i < 4; i++) {
      if (Number.isNaN(corners[i])) continue;
      sum += weights[i] * corners[i];
      known += weights[i];
    }
    return known > (this.masked ? 0 : 0.5) ? (sum / known) * this.top : NaN;
  }

  fitnessAt([u, v = 0], modifications) {
    return new Samples(this, [u], [v]).fitness(modifications)[0];
  }

  /** At a solution the merit function is 0, whatever the grid around it would suggest. */
  heightAt(point, relief, isSolution = false) {
    const samples = new Samples(this, [point[0]], [point[1] ?? 0]);
    if (isSolution) samples.merits[0] = 0;
    return samples.heights(relief)[0];
  }
}

/** A terrain at fixed points, which remembers enough to follow a run quickly. */
export class Samples {
  constructor(terrain, us, vs) {
    Object.assign(this, { terrain, us: Float64Array.from(us), vs: Float64Array.from(vs) });
    this.merits = this.us.map((u, i) => terrain.merit(u, this.vs[i]));
    this.summed = null;
    this.known = [];
  }

  fitness(modifications) {
    if (!modifications.length) return this.merits;
    if (!this.summed?.every((each, i) => each === modifications[i])) {
      this.summed = [];
      this.humps = new Float64Array(this.us.length);
      this.tunnels = new Float64Array(this.us.length);
    }
    const { us, vs, humps, tunnels } = this;
    for (const each of modifications.slice(this.summed.length)) {
      addModification(each, us, vs, humps, tunnels);
    }
    this.summed = modifications;
    return this.merits.map((merit, i) => {
      return Math.exp(Math.log(Math.max(merit, 0) + humps[i]) + tunnels[i]);
    });
  }

  /** Heights part of the way from one list of modifications to another. */
  heights({ from, to, blend }) {
    if (blend >= 1) return this.settled(to);
    const [before, after] = [this.settled(from), this.settled(to)];
    return before.map((height, i) => height + blend * (after[i] - height));
  }

  settled(modifications) {
    let entry = this.known.find((each) => each.modifications === modifications);
    if (!entry) {
      const height = (value) => Math.min(this.terrain.height(value), 2);
      entry = { modifications, heights: this.fitness(modifications).map(height) };
    }
    this.known = [entry, ...this.known.filter((each) => each !== entry)].slice(0, 2);
    return entry.heights;
  }
}

/** Samples at the crossings of two lists of coordinates, the first running fastest. */
export function latticeSamples(terrain, us, vs) {
  const count = us.length * vs.length;
  const [across, down] = [new Float64Array(count), new Float64Array(count)];
  vs.forEach((v, row) => {
    across.set(us, row * us.length);
    down.fill(v, row * us.length, (row + 1) * us.length);
  });
  return new Samples(terrain, across, down);
}
