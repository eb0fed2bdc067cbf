import assert from "node:assert/strict";
import test from "node:test";
import {
  boxRing,
  isWithin,
  nearestOn,
  pixelFrame,
  segmentWithin,
} from "../../assets/player/base/geometry.js";

const OUTER = boxRing([[0, 0], [4, 4]]);

test("a hole is outside its region", () => {
  const rings = [OUTER, boxRing([[1, 1], [2, 2]])];
  const points = [[3, 3], [1.5, 1.5], [5, 1], [0.5, 1]];
  assert.deepEqual(points.map(([u, v]) => isWithin(rings, [u, v])), [true, false, false, true]);
});

test("the nearest point is on a side or at a corner, also beside a side of no length", () => {
  assert.deepEqual(nearestOn([OUTER], [1, -2]), { distance: 2, point: [1, 0] });
  assert.deepEqual(nearestOn([OUTER], [7, 8]), { distance: 5, point: [4, 4] });
  assert.equal(nearestOn([[[1, 1], [1, 1]]], [4, 5]).distance, 5);
});

test("a segment is cut to a box, in the plane and in space", () => {
  assert.deepEqual(segmentWithin([-2, 1], [6, 5], [0, 0], [4, 4]), [[0, 2], [4, 4]]);
  assert.equal(segmentWithin([-1, 5], [5, 5], [0, 0], [4, 4]), null);
  assert.equal(segmentWithin([3, 6], [6, 3], [0, 0], [4, 4]), null);
  const inSpace = segmentWithin([1, 1, -4], [1, 1, 4], [0, 0, 0], [2, 2, 2]);
  assert.deepEqual(inSpace, [[1, 1, 0], [1, 1, 2]]);
});

test("pixels run downwards, and map back", () => {
  const frame = pixelFrame([[-1, 3], [0, 2]], 400, 100);
  assert.deepEqual([frame.x(0), frame.y(1.5), frame.u(100), frame.v(25)], [100, 25, 0, 1.5]);
});
