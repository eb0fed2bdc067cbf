// The landscape as a mesh in space, and marks laid on it.
import { clamp } from "./dom.js";
import { between, boxRing, evenlySpaced, isWithin, nearestOn, segmentWithin } from "./geometry.js";
import { colourScale } from "./look.js";
import { unbroken } from "./picture.js";
import { Samples } from "./terrain.js";

const MESH = 73; // nodes a side
const CLEARANCE = 0.018; // marks float this far above the mesh, or it would swallow them

const PINNED = ["solution", "found", "missed", "current", "incumbent", "false-minimum"];

/** The marks that matter lie in pits, whose walls hide them. A pin shows where from above. */
export function pins(group) {
  if (group.kind !== "points" || group.minor || !PINNED.includes(group.role)) return [];
  const sunken = group.items.filter((item) => item.points[0][2] < 0.8);
  if (!sunken.length) return [];
  const shaped = (points) => sunken.map((item) => ({ ...item, points: points(item.points[0]) }));
  const top = ([u, v]) => [u, v, 1.04];
  return [
    {
      ...group,
      kind: "lines",
      role: "path",
      minor: true,
      width: 1.2,
      items: shaped((at) => [at, top(at)]),
    },
    { ...group, minor: true, size: 11, items: shaped((at) => [top(at)]) },
  ];
}

export class Surface {
  constructor(picture, terrain) {
    this.picture = picture;
    const [us, vs] = [0, 1].map((i) => evenlySpaced(picture.low[i], picture.high[i], MESH));
    let nodes = vs.flatMap((v) => us.map((u) => [u, v]));
    this.kept = nodes.map(() => true);
    if (terrain.masked) nodes = this.trim(nodes);
    this.samples = new Samples(
      terrain,
      nodes.map(([u]) => u),
      nodes.map(([, v]) => v),
    );
  }

  /** Drops the nodes outside S, and moves the nearest of them onto its boundary for a clean edge. */
  trim(nodes) {
    const { rings } = this.picture;
    const inside = nodes.map((node) => isWithin(rings, node));
    const around = [-MESH, 0, MESH].flatMap((row) => [row - 1, row, row + 1]);
    const beside = (i, step) => Math.abs(((i + step) % MESH) - (i % MESH)) < 2 && inside[i + step];
    this.kept = nodes.map((_, i) => around.some((step) => beside(i, step)));
    return nodes.map((node, i) =>
      this.kept[i] && !inside[i] ? nearestOn(rings, node).point : node,
    );
  }

  trace(relief, look) {
    if (this.relief !== relief) {
      const heights = this.samples.heights(relief);
      this.relief = relief;
      this.heights = heights.map((height, i) => (this.kept[i] ? Math.min(height, 1) : NaN));
      const rows = (values) =>
        Array.from({ length: MESH }, (_, row) => {
          const line = values.subarray(row * MESH, (row + 1) * MESH);
          return Array.from(line, (value) => (Number.isNaN(value) ? null : value));
        });
      this.grid = { x: rows(this.samples.us), y: rows(this.samples.vs), z: rows(this.heights) };
    }
    const quiet = { highlight: false };
    const levels = { show: true, start: 1 / 16, end: 0.99, size: 1 / 16, color: look.contour };
    return {
      type: "surface",
      ...this.grid,
      cmin: 0,
      cmax: 1,
      colorscale: colourScale(look.landscape),
      showscale: false,
      hoverinfo: "none",
      opacity: 0.78, // solutions lie at the bottom of pits, and must show through the walls
      contours: { x: quiet, y: quiet, z: { ...quiet, ...levels } },
      lighting: { ambient: look.dark ? 1 : 0.82, diffuse: 0.25, specular: 0.04, roughness: 0.9 },
    };
  }

  /** The height of the mesh over a point, or NaN. */
  heightAt(point) {
    const { low, high } = this.picture;
    const [x, y] = point.map((at, i) => {
      return clamp(((at - low[i]) / (high[i] - low[i])) * (MESH - 1), 0, MESH - 1.000001);
    });
    let [sum, known] = [0, 0];
    for (const [right, up] of [
      [0, 0],
      [1, 0],
      [0, 1],
      [1, 1],
    ]) {
      const height = this.heights[(Math.floor(y) + up) * MESH + Math.floor(x) + right];
      const weight = (right ? x % 1 : 1 - (x % 1)) * (up ? y % 1 : 1 - (y % 1));
      if (Number.isFinite(height)) [sum, known] = [sum + weight * height, known + weight];
    }
    return sum / known;
  }

  /** A polyline that follows the mesh. Where there is none it stays level, or else breaks off. */
  drape(points, breaksOff = false) {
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
        draped.push(...shares.map((share) => between(...ends, share)));
      }
      draped.push([NaN, NaN]);
    }
    const heights = draped.map((point) => this.heightAt(point));
    let level = heights.find(Number.isFinite) ?? 0;
    return draped.map((point, i) => {
      if (breaksOff || Number.isFinite(heights[i])) level = heights[i];
      return [...point, level + CLEARANCE];
    });
  }

  /** A group of the plane as points, lines or arrows on the mesh. Areas keep their outlines. */
  lift(group) {
    const lift = ({ points }) => {
      if (group.kind === "points")
        return [[...points[0], (this.heightAt(points[0]) || 0) + CLEARANCE]];
      if (group.kind === "boxes") return this.drape(boxRing(points));
      if (group.kind !== "polygons") return this.drape(points);
      return unbroken(points).flatMap((ring) => this.drape([...ring, ring[0]], true));
    };
    const kind = group.kind === "boxes" || group.kind === "polygons" ? "lines" : group.kind;
    return { ...group, kind, items: group.items.map((item) => ({ ...item, points: lift(item) })) };
  }
}
