import assert from "node:assert/strict";
import test from "node:test";
import { isNear, readTyped } from "../../assets/course/answers.js";

test("a point is read however it is written", () => {
  for (const text of ["(−1/2, 3)", "-0.5 3", "[-5e-1; 3.]", " -1 / 2,3 "]) {
    assert.deepEqual(readTyped(text, 2), [-0.5, 3]);
  }
});

test("what is no answer is told so", () => {
  const told = { "": "Type", "0,5": "decimals", "1/0": "not a number", "0x10": "not a number" };
  for (const [text, words] of Object.entries(told)) assert.match(`${readTyped(text, 1)}`, RegExp(words));
});

test("an answer may be near a point or near a segment, and not beyond its end", () => {
  const [point, segment] = [[[1, 1], [1, 1]], [[0, 0], [2, 0]]];
  const near = (/** @type {number[]} */ x) => isNear(x, [point, segment], [0.1, 0.2]);
  const tried = [[1.05, 1.15], [1.15, 1], [0.7, -0.1], [2.2, 0]];
  assert.deepEqual(tried.map(near), [true, false, true, false]);
});
