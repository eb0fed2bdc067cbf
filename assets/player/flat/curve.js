// A picture of one dimension: the landscape is a curve, and marks sit on it.
import { evenlySpaced } from "../base/geometry.js";
import { unbroken } from "../marks/picture.js";
import { latticeSamples } from "../marks/terrain.js";

const SOLUTION_ROLES = ["solution", "continuum", "known", "missed"];

export function curveRange(terrain) {
  return terrain && !terrain.floor ? [-0.6, 1.05] : [-0.14, 1.05];
}

export class Curve {
  /** The landscape as groups of its own, and the other groups lifted onto it. */
  groups(pane, groups, frame) {
    const lifted = groups.map((group) => liftGroup(group, pane));
    if (!pane.terrain) return lifted;
    const { picture, terrain, relief } = pane;
    if (this.frame !== frame) {
      const ends = terrain.masked
        ? (picture.rings[0] ?? [[NaN], [NaN]])
        : [[-Infinity], [Infinity]];
      const [left, right] = [
        Math.max(frame.u(0), ends[0]),
        Math.min(frame.u(frame.width), ends[1]),
      ];
      this.frame = frame;
      // The grid's own points hold the bottoms of the valleys; the others follow a zoom.
      const nodes = evenlySpaced(picture.low[0], picture.high[0], terrain.columns);
      const places = [
        ...evenlySpaced(left, right, 400),
        ...nodes.filter((u) => u > left && u < right),
      ];
      this.samples = latticeSamples(
        terrain,
        places.sort((a, b) => a - b),
        [0],
      );
    }
    const points = Array.from(this.samples.heights(relief), (h, i) => [this.samples.us[i], h]);
    const beneath = (piece) => ({
      points: [[piece[0][0], 0], ...piece, [piece.at(-1)[0], 0]],
      opacity: 1,
    });
    const shared = { label: "", role: "curve", backdrop: true };
    const area = { ...shared, kind: "polygons", items: unbroken(points).map(beneath), width: 0 };
    const line = { ...shared, kind: "lines", items: [{ points, opacity: 1 }] };
    const bands = lifted.filter((group) => group.kind === "boxes");
    return [area, ...bands, line, ...lifted.filter((group) => group.kind !== "boxes")];
  }
}

function liftGroup(group, { terrain, relief }) {
  const [bottom] = curveRange(terrain);
  const onCurve = (points) => {
    const isSolution = SOLUTION_ROLES.includes(group.role);
    const heights = points.map((point) => terrain?.heightAt(point, relief, isSolution) ?? 0.4);
    // Where the curve has no value, a line stays level and a point goes below the axis, since
    // on it the point would look like a zero.
    const spare = heights.find(Number.isFinite) ?? bottom + 0.05;
    return points.map(([u], i) => [u, Math.min(Number.isNaN(heights[i]) ? spare : heights[i], 1)]);
  };
  const lift = ({ points, shade }) => {
    if (group.kind === "graph") return points.map(([u, v]) => [u, terrain?.height(v) ?? NaN]);
    if (group.kind === "boxes") {
      const [low, high] = shade === undefined ? [-4, 4] : [bottom + 0.005, bottom + 0.06];
      return [
        [points[0][0], low],
        [points[1][0], high],
      ];
    }
    if (group.role === "field") return points.map(([u]) => [u, bottom + 0.095]);
    if (group.kind === "lines" && points.length === 1 && group.marks.kind === "lines") {
      return [
        [points[0][0], -4],
        [points[0][0], 4],
      ];
    }
    return onCurve(points);
  };
  const items = group.items.map((item) => ({ ...item, points: lift(item) }));
  return { ...group, kind: group.kind === "graph" ? "lines" : group.kind, items };
}
