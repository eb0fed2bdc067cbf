// An image that knows how near each of its pixels is, and the triangles that fill it.
// Plotly takes over 100 ms to rebuild a mesh, which is too long for a picture that moves.

/** The numbers of a vertex: x, y, nearness, red, green, blue and contour level. */
export const VERTEX_SIZE = 7;
const CONTOUR_STRENGTH = 0.22;

/** A pixel as a little-endian word.
 * @param {number} red @param {number} green @param {number} blue @param {number} alpha */
export function packedPixel(red, green, blue, alpha) {
  return (alpha << 24) | (blue << 16) | (green << 8) | red;
}

export class DepthImage {
  /** @param {number} width @param {number} height Both in pixels of the page.
   * @param {number} ratio Pixels of the image to one of the page. */
  constructor(width, height, ratio) {
    this.ratio = ratio;
    this.width = Math.ceil(width * ratio) | 0;
    this.height = Math.ceil(height * ratio) | 0;
    this.data = new ImageData(this.width, this.height);
    this.pixels = new Int32Array(this.data.data.buffer);
    this.nearness = new Float32Array(this.pixels.length); // 0 where nothing is drawn
    // The triangle being drawn covers lefts[row] <= x < rights[row], for top <= row < bottom.
    this.lefts = new Int32Array(this.height);
    this.rights = new Int32Array(this.height);
    this.top = this.bottom = 0;
    this.alpha = 255; // of the triangles that `shade` draws
    this.slopes = new Float64Array(2 * VERTEX_SIZE); // of each number, along x and then along y
  }

  clear() {
    this.pixels.fill(0);
    this.nearness.fill(0);
  }

  /** The nearness of what is drawn at a pixel of the page. @param {number} x @param {number} y */
  nearnessAt(x, y) {
    const column = Math.floor(x * this.ratio);
    const row = Math.floor(y * this.ratio);
    const inside = column >= 0 && column < this.width && row >= 0 && row < this.height;
    return inside ? this.nearness[row * this.width + column] : 0;
  }

  /**
   * Finds a triangle's rows of pixels, and the slopes of its vertices' first `count` numbers.
   * It is false if there is nothing to draw, as when a one-sided triangle faces away.
   * @param {Float32Array} v @param {number} a @param {number} b @param {number} c Places in `v`.
   * @param {number} count @param {boolean} oneSided
   */
  scan(v, a, b, c, count, oneSided) {
    const xb = v[b] - v[a];
    const yb = v[b + 1] - v[a + 1];
    const xc = v[c] - v[a];
    const yc = v[c + 1] - v[a + 1];
    const area = xb * yc - xc * yb;
    if (!((oneSided ? -area : Math.abs(area)) > 1e-6)) return false;

    let high = v[a + 1] <= v[b + 1] ? a : b;
    let low = a + b - high;
    if (v[c + 1] < v[high + 1]) high = c;
    else if (v[c + 1] >= v[low + 1]) low = c;
    const middle = a + b + c - high - low;
    this.top = Math.max(Math.ceil(v[high + 1] - 0.5), 0) | 0;
    this.bottom = Math.min(Math.ceil(v[low + 1] - 0.5), this.height) | 0;
    if (this.top >= this.bottom) return false;

    const long = (v[low] - v[high]) / (v[low + 1] - v[high + 1]);
    const upper = (v[middle] - v[high]) / (v[middle + 1] - v[high + 1]);
    const lower = (v[low] - v[middle]) / (v[low + 1] - v[middle + 1]);
    for (let row = this.top; row < this.bottom; row++) {
      const below = row + 0.5 - v[middle + 1];
      const one = Math.ceil(v[high] + (row + 0.5 - v[high + 1]) * long - 0.5) | 0;
      const other = Math.ceil(v[middle] + below * (below < 0 ? upper : lower) - 0.5) | 0;
      this.lefts[row] = Math.max(Math.min(one, other), 0);
      this.rights[row] = Math.min(Math.max(one, other), this.width);
    }
    const inverse = 1 / area;
    for (let k = 2; k < count; k++) {
      const toB = v[b + k] - v[a + k];
      const toC = v[c + k] - v[a + k];
      this.slopes[k] = (toB * yc - toC * yb) * inverse;
      this.slopes[VERTEX_SIZE + k] = (toC * xb - toB * xc) * inverse;
    }
    return true;
  }

  /**
   * A triangle of one colour. Its vertices need only x, y and nearness.
   * @param {Float32Array} v @param {number} a @param {number} b @param {number} c
   * @param {number} pixel
   */
  fill(v, a, b, c, pixel) {
    if (!this.scan(v, a, b, c, 3, false)) return;
    const { pixels, nearness, lefts, rights, slopes, width } = this;
    const step = slopes[2];
    for (let row = this.top; row < this.bottom; row++) {
      const dy = row + 0.5 - v[a + 1];
      let near = v[a + 2] + (lefts[row] + 0.5 - v[a]) * step + dy * slopes[VERTEX_SIZE + 2];
      const end = row * width + rights[row];
      for (let at = row * width + lefts[row]; at < end; at++, near += step) {
        if (near <= nearness[at]) continue;
        nearness[at] = near;
        pixels[at] = pixel;
      }
    }
  }

  /**
   * A triangle that blends its vertices' colours, with a line at each whole contour level.
   * @param {Float32Array} v @param {number} a @param {number} b @param {number} c
   * @param {boolean} oneSided
   * @param {number} ink The grey of the contour lines, from 0 to 255.
   */
  shade(v, a, b, c, oneSided, ink) {
    if (!this.scan(v, a, b, c, VERTEX_SIZE, oneSided)) return;
    const { pixels, nearness, lefts, rights, slopes: s, width, bottom, alpha } = this;
    const Y = VERTEX_SIZE;
    // This loop runs for every pixel of every frame of a swelling, so all it needs is in variables.
    const nearStep = s[2];
    const redStep = s[3];
    const greenStep = s[4];
    const blueStep = s[5];
    const levelStep = s[6];
    const reach = this.ratio * Math.sqrt(levelStep * levelStep + s[Y + 6] * s[Y + 6]);
    for (let row = this.top; row < bottom; row++) {
      const left = lefts[row];
      const right = rights[row];
      if (left >= right) continue;
      const dx = left + 0.5 - v[a];
      const dy = row + 0.5 - v[a + 1];
      let near = v[a + 2] + dx * nearStep + dy * s[Y + 2];
      let red = v[a + 3] + dx * redStep + dy * s[Y + 3];
      let green = v[a + 4] + dx * greenStep + dy * s[Y + 4];
      let blue = v[a + 5] + dx * blueStep + dy * s[Y + 5];
      let level = v[a + 6] + dx * levelStep + dy * s[Y + 6];
      for (let at = row * width + left, end = row * width + right; at < end; at++) {
        if (near > nearness[at]) {
          nearness[at] = near;
          const gap = Math.abs(level - ((level + 0.5) | 0));
          if (gap < reach && level > 0.5) {
            const share = CONTOUR_STRENGTH * (1 - gap / reach);
            pixels[at] = packedPixel(
              red + share * (ink - red),
              green + share * (ink - green),
              blue + share * (ink - blue),
              alpha,
            );
          } else pixels[at] = packedPixel(red, green, blue, alpha);
        }
        near += nearStep;
        red += redStep;
        green += greenStep;
        blue += blueStep;
        level += levelStep;
      }
    }
  }

  /** @param {HTMLCanvasElement} canvas */
  showOn(canvas) {
    const { width, height, ratio } = this;
    if (canvas.width !== width || canvas.height !== height) {
      Object.assign(canvas, { width, height });
    }
    Object.assign(canvas.style, { width: `${width / ratio}px`, height: `${height / ratio}px` });
    canvas.getContext("2d")?.putImageData(this.data, 0, 0);
  }
}
