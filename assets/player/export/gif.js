// Writes an animated GIF (GIF89a), a frame at a time. Each frame holds only the pixels that have
// changed, in up to 255 colours of its own, chosen by median cut (Heckbert, 1982).

const GIF_CLEAR = 255; // the colour number of a pixel that stays as it was
const UNNOTICED_CHANGE = 6; // in the sum over red, green and blue
const LZW_CODES = 4096;

/** @param {number} value */
function gifWord(value) {
  return [value & 255, value >> 8];
}

/** A colour's number among 64 × 64 × 64. @param {Uint8ClampedArray} rgba @param {number} at */
function colourBin(rgba, at) {
  return ((rgba[at] >> 2) << 12) | ((rgba[at + 1] >> 2) << 6) | (rgba[at + 2] >> 2);
}

export class GifWriter {
  /** @param {number} width @param {number} height */
  constructor(width, height) {
    this.width = width;
    this.height = height;
    /** @type {Uint8ClampedArray | null} Each pixel as it was when it was last written. */
    this.written = null;
    this.tally = new Float64Array(4 << 18); // for each bin, its count and its channels' sums
    this.colourOfBin = new Uint8Array(1 << 18);
    this.codes = new Uint16Array(LZW_CODES << 8);
    const letters = (/** @type {string} */ text) => new TextEncoder().encode(text);
    const screen = [...gifWord(width), ...gifWord(height), 0x70, 0, 0];
    const forever = [0x21, 0xff, 11, ...letters("NETSCAPE2.0"), 3, 1, 0, 0, 0];
    this.chunks = [Uint8Array.from([...letters("GIF89a"), ...screen, ...forever])];
  }

  /** @param {Uint8ClampedArray} rgba @param {number} ms How long the frame stays. */
  add(rgba, ms) {
    const { changed, left, top, right, bottom } = this.changes(rgba);
    const palette = this.choosePalette(rgba, changed);
    const [width, height] = [right - left, bottom - top];
    const colours = new Uint8Array(width * height).fill(GIF_CLEAR);
    for (const pixel of changed) {
      const at = (Math.floor(pixel / this.width) - top) * width + (pixel % this.width) - left;
      colours[at] = this.colourOfBin[colourBin(rgba, 4 * pixel)];
    }
    // Browsers slow down a frame of under 20 ms. The 5 lays this frame over the last.
    const control = [0x21, 0xf9, 4, 5, ...gifWord(Math.max(Math.round(ms / 10), 2)), GIF_CLEAR, 0];
    const place = [0x2c, ...[left, top, width, height].flatMap(gifWord), 0x87];
    this.chunks.push(Uint8Array.from([...control, ...place, ...palette]), this.compress(colours));
  }

  finish() {
    return new Blob([...this.chunks, Uint8Array.of(0x3b)], { type: "image/gif" });
  }

  /** The pixels to write, and the rectangle around them. @param {Uint8ClampedArray} rgba */
  changes(rgba) {
    const { width, height } = this;
    const isFirst = !this.written;
    const written = (this.written ??= rgba.slice());
    const changed = new Int32Array(width * height);
    let [count, left, right] = [0, width, 0];
    for (let pixel = 0, at = 0; at < rgba.length; pixel++, at += 4) {
      let change = 0;
      for (let k = at; k < at + 3; k++) change += Math.abs(rgba[k] - written[k]);
      if (change <= UNNOTICED_CHANGE && !isFirst) continue;
      for (let k = at; k < at + 3; k++) written[k] = rgba[k];
      changed[count++] = pixel;
      left = Math.min(left, pixel % width);
      right = Math.max(right, (pixel % width) + 1);
    }
    if (!count) return { changed: changed.subarray(0, 0), left: 0, top: 0, right: 1, bottom: 1 };
    const [top, last] = [changed[0], changed[count - 1]].map((pixel) => Math.floor(pixel / width));
    return { changed: changed.subarray(0, count), left, top, right, bottom: last + 1 };
  }

  /** 256 colours for some pixels. Sets `colourOfBin` too.
   * @param {Uint8ClampedArray} rgba @param {Int32Array} pixels */
  choosePalette(rgba, pixels) {
    const { tally } = this;
    const bins = [];
    for (const pixel of pixels) {
      const bin = colourBin(rgba, 4 * pixel);
      if (!tally[4 * bin]++) bins.push(bin);
      for (let k = 0; k < 3; k++) tally[4 * bin + 1 + k] += rgba[4 * pixel + k];
    }
    const boxes = bins.length ? [this.colourBox(bins)] : [];
    while (boxes.length && boxes.length < GIF_CLEAR) {
      const worst = boxes.reduce((one, other) => (other.error > one.error ? other : one));
      if (worst.bins.length < 2 || worst.error < 1e-3) break;
      const { channel, mean } = worst;
      const isLow = (/** @type {number} */ bin) =>
        tally[4 * bin + 1 + channel] < mean[channel] * tally[4 * bin];
      const halves = [worst.bins.filter(isLow), worst.bins.filter((bin) => !isLow(bin))];
      if (halves.some((half) => !half.length)) worst.error = 0;
      else boxes.splice(boxes.indexOf(worst), 1, ...halves.map((half) => this.colourBox(half)));
    }
    const palette = new Uint8ClampedArray(3 * 256);
    boxes.forEach((box, colour) => {
      palette.set(box.mean, 3 * colour);
      for (const bin of box.bins) this.colourOfBin[bin] = colour;
    });
    for (const bin of bins) tally.fill(0, 4 * bin, 4 * bin + 4);
    return palette;
  }

  /** Some bins' mean colour, and the channel in which they stray from it most.
   * @param {number[]} bins */
  colourBox(bins) {
    const { tally } = this;
    const [sums, squares] = [new Float64Array(3), new Float64Array(3)];
    let count = 0;
    for (const bin of bins) {
      count += tally[4 * bin];
      for (let k = 0; k < 3; k++) {
        sums[k] += tally[4 * bin + 1 + k];
        squares[k] += tally[4 * bin + 1 + k] ** 2 / tally[4 * bin];
      }
    }
    const errors = squares.map((square, k) => square - sums[k] ** 2 / count);
    const most = Math.max(...errors);
    const mean = sums.map((sum) => sum / count);
    return { bins, mean, channel: errors.indexOf(most), error: bins.length > 1 ? most : 0 };
  }

  /** Colour numbers in GIF's form of LZW (Welch, 1984). @param {Uint8Array} colours */
  compress(colours) {
    const [RESTART, END] = [256, 257];
    const { codes } = this; // at 256 × code + colour, the code of that longer string, or 0
    const keys = new Int32Array(LZW_CODES);
    const bytes = new Uint8Array(2 * colours.length + 16);
    let [length, pending, bits, size, next] = [0, 0, 0, 9, END + 1];
    const write = (/** @type {number} */ code) => {
      pending |= code << bits;
      for (bits += size; bits >= 8; bits -= 8, pending >>>= 8) bytes[length++] = pending & 255;
    };
    const forget = () => keys.subarray(END + 1, next).forEach((key) => (codes[key] = 0));
    write(RESTART);
    let string = colours[0];
    for (let i = 1; i < colours.length; i++) {
      const key = (string << 8) | colours[i];
      if (codes[key]) {
        string = codes[key];
        continue;
      }
      write(string);
      string = colours[i];
      if (next === LZW_CODES) {
        write(RESTART);
        forget();
        [size, next] = [9, END + 1];
      } else {
        if (next >= 1 << size) size++;
        keys[next] = key;
        codes[key] = next++;
      }
    }
    write(string);
    if (next >= 1 << size && size < 12) size++;
    write(END);
    if (bits) bytes[length++] = pending;
    forget();

    // The code size, then blocks of up to 255 bytes after their lengths, then an empty block.
    const blocks = new Uint8Array(2 + length + Math.ceil(length / 255));
    blocks[0] = 8;
    for (let from = 0, at = 1; from < length; from += 255, at += 256) {
      blocks[at] = Math.min(255, length - from);
      blocks.set(bytes.subarray(from, from + blocks[at]), at + 1);
    }
    return blocks;
  }
}
