import assert from "node:assert/strict";
import test from "node:test";
import { Timeline } from "../../assets/player/shell/timeline.js";

/** A picture whose frames cost these evaluations. @param {number[]} costs */
function run(costs, events = /** @type {Record<number, string>} */ ({})) {
  return { frames: costs.map((evaluations, i) => ({ evaluations, event: events[i] ?? "" })) };
}

test("frame by frame, a shorter run waits on its last frame", () => {
  const timeline = new Timeline([run([0, 5, 9]), run([0, 1])], "frames");
  assert.deepEqual(timeline.rows, [[0, 0], [1, 1], [2, 1]]);
});

test("by evaluations, the cheaper step comes first and equal ones come together", () => {
  const timeline = new Timeline([run([0, 4, 10]), run([0, 1, 4, 20])], "evaluations");
  assert.deepEqual(timeline.rows, [[0, 0], [0, 1], [1, 2], [2, 2], [2, 3]]);
  assert.deepEqual([timeline.positionOf(0, 2), timeline.positionOf(0, 99)], [3, 4]);
});

test("an event is met once, although its frame stays", () => {
  const timeline = new Timeline([run([0, 1], { 1: "tunnel" }), run([0, 1, 2, 3])], "frames");
  assert.deepEqual(timeline.events, [{ position: 1, name: "tunnel" }]);
  assert.deepEqual([timeline.nextEvent(0), timeline.nextEvent(1)], [1, undefined]);
});

test("a still picture has one position", () => {
  for (const clock of ["frames", "evaluations"]) {
    assert.deepEqual(new Timeline([run([])], clock).rows, [[0]]);
  }
});
