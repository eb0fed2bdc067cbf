// The clock that the pictures share: at each position, a frame of each.

export class Timeline {
  constructor(pictures, clock) {
    const runs = pictures.map((picture) => picture.frames);
    this.rows = clock === "evaluations" ? rowsByEvaluations(runs) : rowsByFrame(runs);
    if (!this.rows.length) this.rows = [runs.map(() => 0)];
    this.last = this.rows.length - 1;
    this.events = this.rows.flatMap((row, position) => {
      const arrives = (frame, i) => frame !== this.rows[position - 1]?.[i] && runs[i][frame]?.event;
      const name = row.map(arrives).find(Boolean);
      return name ? [{ position, name }] : [];
    });
  }

  positionOf(index, frame) {
    const position = this.rows.findIndex((row) => row[index] >= frame);
    return position < 0 ? this.last : position;
  }

  nextEvent(position) {
    return this.events.find((event) => event.position > position)?.position;
  }
}

function rowsByFrame(runs) {
  const length = Math.max(...runs.map((frames) => frames.length));
  return Array.from({ length }, (_, position) => {
    return runs.map((frames) => Math.max(Math.min(position, frames.length - 1), 0));
  });
}

/** At each position, the runs whose next frame costs the fewest evaluations move on. */
function rowsByEvaluations(runs) {
  const rows = [runs.map(() => 0)];
  for (;;) {
    const row = rows.at(-1);
    const next = runs.map((frames, i) => frames[row[i] + 1]?.evaluations ?? Infinity);
    const soonest = Math.min(...next);
    if (soonest === Infinity) return rows;
    rows.push(row.map((frame, i) => frame + (next[i] === soonest)));
  }
}
