// One drag, from the press to the release. The browser only reports where the hand is.

const GESTURE_MARGIN = 0.04; // of the picture, kept beyond a wall that is pulled out of it

/**
 * A point of the problem, in the coordinates of the picture.
 * @param {HandlePane["picture"]} picture
 * @param {number[]} point
 */
export function onPlane({ directions }, point) {
  return directions.map((along) => along.reduce((sum, a, i) => sum + a * point[i], 0));
}

export class Gesture {
  /**
   * The scale is kept from the press, so that a picture that shifts never moves the handle.
   * @param {HandlePane} pane
   * @param {HandleFrame} frame
   * @param {string} name
   * @param {number[]} grabbed The point that is held, in all variables.
   * @param {boolean} reshapes Whether S changes, and with it the extent of the picture.
   */
  constructor(pane, frame, name, grabbed, reshapes) {
    this.pane = pane;
    this.picture = pane.picture;
    this.frame = frame;
    this.name = name;
    this.grabbed = grabbed;
    this.reshapes = reshapes;
    this.number = Math.round(performance.timeOrigin + performance.now());
    /** How far the hand has gone, in pixels to the right and down. */
    this.shift = [0, 0];
  }

  /** Where the hand is, in all variables. */
  get point() {
    const { ranges, width, height } = this.frame;
    const shares = [this.shift[0] / width, -this.shift[1] / height];
    const moves = shares.map((share, i) => share * (ranges[i][1] - ranges[i][0]));
    return this.grabbed.map((x, i) =>
      this.picture.directions.reduce((sum, along, j) => sum + along[i] * moves[j], x),
    );
  }

  /** What the picture is to show meanwhile: the same, but wide enough for a wall in the hand. */
  get extent() {
    const { low, high } = this.picture;
    if (!this.reshapes) return [low, high];
    const at = onPlane(this.picture, this.point);
    const ends = this.frame.ranges.map(([from, to], i) => {
      const margin = GESTURE_MARGIN * (to - from);
      return [at[i] < from ? at[i] - margin : from, at[i] > to ? at[i] + margin : to];
    });
    return [0, 1].map((side) => ends.map((range) => range[side]));
  }

  /**
   * @param {boolean} held
   * @returns {DragMove}
   */
  move(held) {
    const { name, grabbed, point, extent } = this;
    const span = [this.picture.origin, ...this.picture.directions];
    return { name, gesture: this.number, grabbed, point, held, extent, span, onDrawing: !!this.picture.drawing };
  }
}
