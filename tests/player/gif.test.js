// The films are decoded by omggif, which shares no code with the writer.
import assert from "node:assert/strict";
import test from "node:test";
import omggif from "omggif";
import { GifWriter } from "../../assets/player/export/gif.js";

const [WIDTH, HEIGHT] = [160, 120];

/** @param {(x: number, y: number) => number[]} colourAt */
function image(colourAt) {
  const pixels = Array.from({ length: WIDTH * HEIGHT }, (_, i) => {
    return [...colourAt(i % WIDTH, Math.floor(i / WIDTH)), 255];
  });
  return Uint8ClampedArray.from(pixels.flat());
}

/** What a viewer sees of each image. @param {Uint8ClampedArray[]} images */
async function filmed(images, ms = 100) {
  const writer = new GifWriter(WIDTH, HEIGHT);
  images.forEach((each) => writer.add(each, ms));
  const reader = new omggif.GifReader(new Uint8Array(await writer.finish().arrayBuffer()));
  assert.equal(reader.numFrames(), images.length);
  const screen = new Uint8ClampedArray(4 * WIDTH * HEIGHT);
  return images.map((_, i) => {
    reader.decodeAndBlitFrameRGBA(i, screen);
    return { ...reader.frameInfo(i), pixels: screen.slice() };
  });
}

test("noise in few colours comes back exactly, past a full table of codes", async () => {
  let seed = 1;
  const level = () => 60 * ((seed = (seed * 48271) % 2147483647) % 5);
  const noise = image(() => [level(), level(), level()]);
  assert.deepEqual((await filmed([noise]))[0].pixels, noise);
});

test("a gradient of 19,200 colours comes back closely", async () => {
  const gradient = image((x, y) => [x, 2 * y, 90]);
  const [{ pixels }] = await filmed([gradient]);
  assert.ok(pixels.every((value, i) => Math.abs(value - gradient[i]) <= 12));
});

test("a later frame holds only what changed, and no frame is under 20 ms", async () => {
  const white = image(() => [255, 255, 255]);
  const dot = image((x, y) => (x >> 2 === 5 && y >> 1 === 3 ? [200, 0, 0] : [255, 255, 255]));
  const [, changed, same] = await filmed([white, dot, dot], 5);
  const { x, y, width, height, delay } = changed;
  assert.deepEqual([x, y, width, height, delay], [20, 6, 4, 2, 2]);
  assert.deepEqual([changed.pixels, same.pixels], [dot, dot]);
});
