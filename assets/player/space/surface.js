// The landscape as a mesh in space, and marks laid on it.
import { clamp } from "../base/dom.js";
import { between, boxRing, evenlySpaced, nearestOn, segmentWithin } from "../base/geometry.js";
import { unbroken } from "../marks/picture.js";
import { Samples } from "../marks/terrain.js";

export const MESH = 97; // nodes a side
export const [GROUND_BASE, GROUND_TOP] = [-0.05, 1.15]; // the colour scale runs from 0 to 1
const STEEP_RISE = 0.2; // ground that rises this much towards the viewer hides its valleys
const CLEARANCE = 0.012; // marks rest this far above the mesh

/** Heights beyond the scale are rounded off, so that a tunnel is a hill and not a table. */
function rounded(height) {
  const spare = GROUND_TOP - 1;
  return height > 1 ? 1 + (spare * (height - 1)) / (height - 1 + spare) : height;
}

function heightsOf(samples, { from, to, blend }) {
  const [before, after] = [samples.settled(from), samples.settled(to)];
  const heights = new Float64Array(after.length);
  for (let i = 0; i < after.length; i++) {
    heights[i] = (1 - blend) * rounded(before[i]) + blend * rounded(after[i]);
  }
  return heights;
}

export class Surface {
  constructor(picture, terrain) {
    this.picture = picture;
    this.outlines = new WeakMap();
    const [us, vs] = [0, 1].map((i) => evenlySpaced(picture.low[i], picture.high[i], MESH));
    let nodes = vs.flatMap((v) => us.map((u) => [u, v]));
    this.kept = nodes.map(() => true);
    const inside = nodesWithin(picture.rings, us, vs);
    this.outside = inside.map((within) => (within || terrain.masked ? 0 : 1));
    if (terrain.masked) nodes = this.trim(nodes, inside);
    this.samples = new Samples(
      terrain,
      nodes.map(([u]) => u),
      nodes.map(([, v]) => v),
    );
    this.original = this.samples.merits.map((merit) => rounded(terrain.height(merit)));
  }

  /** Drops the nodes outside S, and moves the nearest of them onto its boundary for a clean edge. */
  trim(nodes, inside) {
    const { rings } = this.picture;
    const around = [-MESH, 0, MESH].flatMap((row) => [row - 1, row, row + 1]);
    const beside = (i, step) => Math.abs(((i + step) % MESH) - (i % MESH)) < 2 && inside[i + step];
    this.kept = nodes.map((_, i) => around.some((step) => beside(i, step)));
    return nodes.map((node, i) =>
      this.kept[i] && !inside[i] ? nearestOn(rings, node).point : node,
    );
  }

  /** The turn from an azimuth after which the ground slopes towards the viewer, if it slopes away. */
  turnToValleys(azimuth) {
    const nodes = [...this.original.keys()].filter((i) => this.kept[i] && this.original[i] >= 0);
    const mean = (of) => nodes.reduce((sum, i) => sum + of(i), 0) / nodes.length;
    const level = mean((i) => this.original[i]);
    const rise = (turn) => {
      const [right, up] = [Math.cos(azimuth + turn), Math.sin(azimuth + turn)];
      const towards = (i) => (right * (i % MESH) + up * Math.floor(i / MESH)) / MESH;
      return 12 * mean((i) => (this.original[i] - level) * towards(i)); // across the whole mesh
    };
    const turns = [0, 1, 2, -1].map((quarters) => (quarters * Math.PI) / 2);
    return rise(0) > STEEP_RISE ? turns.sort((a, b) => rise(a) - rise(b))[0] : 0;
  }

  raise(relief) {
    if (this.relief === relief) return;
    this.relief = relief;
    this.heights = heightsOf(this.samples, relief);
    for (let i = 0; i < this.heights.length; i++) if (!this.kept[i]) this.heights[i] = NaN;
  }

  /** A point of the plane, resting on the mesh. */
  rest(point) {
    return [...point, (this.heightAt(point) || 0) + CLEARANCE];
  }

  /** The height of the mesh over a point, or NaN. */
  heightAt(point) {
    const { low, high } = this.picture;
    const x = clamp(((point[0] - low[0]) / (high[0] - low[0])) * (MESH - 1), 0, MESH - 1.000001);
    const y = clamp(((point[1] - low[1]) / (high[1] - low[1])) * (MESH - 1), 0, MESH - 1.000001);
    let [sum, known] = [0, 0];
    for (let corner = 0; corner < 4; corner++) {
      const [right, up] = [corner & 1, corner >> 1];
      const height = this.heights[(Math.floor(y) + up) * MESH + Math.floor(x) + right];
      const weight = (right ? x % 1 : 1 - (x % 1)) * (up ? y % 1 : 1 - (y % 1));
      if (Number.isFinite(height)) [sum, known] = [sum + weight * height, known + weight];
    }
    return sum / known;
  }

  /** A polyline within the picture, with a point in about every cell of the mesh. */
  subdivide(points) {
    const { low, high } = this.picture;
    const draped = [];
    for (const piece of unbroken(points)) {
      for (let i = 1; i < piece.length; i++) {
        const ends = segmentWithin(piece[i - 1], piece[i], low, high);
        if (!ends) {
          draped.push([NaN, NaN]);
          continue;
        }
        const cells = Math.hypot(
          ...low.map((_, j) => (ends[1][j] - ends[0][j]) / (high[j] - low[j])),
        );
        const shares = evenlySpaced(0, 1, 2 + Math.floor(cells * MESH));
        const joins = Number.isFinite(draped.at(-1)?.[0]);
        draped.push(...shares.slice(joins ? 1 : 0).map((share) => between(...ends, share)));
      }
      draped.push([NaN, NaN]);
    }
    return draped;
  }

  /** A polyline that follows the mesh. Where there is none it stays level, or else breaks off. */
  drape(draped, breaksOff) {
    const heights = draped.map((point) => this.heightAt(point));
    let level = heights.find(Number.isFinite) ?? 0;
    return draped.map((point, i) => {
      if (breaksOff || Number.isFinite(heights[i])) level = heights[i];
      return [point[0], point[1], level + CLEARANCE];
    });
  }

  /** A hump's ring runs along the foot of a cliff, where the mesh would make it zigzag. */
  ring(outline) {
    const column = (i) => outline.map((point) => point[i]);
    outline.samples ??= new Samples(this.samples.terrain, column(0), column(1));
    const heights = heightsOf(outline.samples, this.relief);
    return outline.map((point, i) => [point[0], point[1], heights[i] + CLEARANCE]);
  }

  /** A group of the plane as points, lines or arrows on the mesh. Areas keep their outlines. */
  lift(group) {
    const outline = (points) => {
      if (group.kind === "boxes") return this.subdivide(boxRing(points));
      if (group.kind !== "polygons") return this.subdivide(points);
      return unbroken(points).flatMap((ring) => this.subdivide([...ring, ring[0]]));
    };
    const lift = (item) => {
      if (group.kind === "points") return [this.rest(item.points[0])];
      if (!this.outlines.has(item)) this.outlines.set(item, outline(item.points));
      if (group.role === "hump" && !group.marks) return this.ring(this.outlines.get(item));
      return this.drape(this.outlines.get(item), group.kind === "polygons");
    };
    const kind = group.kind === "boxes" || group.kind === "polygons" ? "lines" : group.kind;
    const items = group.items.map((item) => ({ ...item, points: lift(item) }));
    return { ...group, kind, items };
  }
}

/** Which nodes of a lattice are within some rings, by the even-odd rule along each row. */
function nodesWithin(rings, us, vs) {
  return vs.flatMap((v) => {
    if (!rings) return us.map(() => true);
    const crossings = rings.flatMap((ring) =>
      ring.flatMap(([x, y], i) => {
        const [px, py] = ring.at(i - 1);
        return y > v !== py > v ? [x + ((v - y) * (px - x)) / (py - y)] : [];
      }),
    );
    return us.map((u) => crossings.filter((x) => u < x).length % 2 === 1);
  });
}
