// Links the page's list of solutions to their stars, and keeps the method out of sight until the
// run is played. The list is `.vip-answer`, from vipview/answer.

const ROW = ".vip-answer [data-solution]";

/** @param {EventTarget | null} target */
function rowOf(target) {
  const row = target instanceof Element ? target.closest(ROW) : null;
  return row instanceof HTMLDetailsElement ? row : null;
}

export class Answer {
  /** @param {any} player */
  constructor(player) {
    this.player = player;
    /** @type {HTMLElement} */
    this.host = player.room.host;
    /** @type {number | null} */
    this.pointed = null;
    this.rests = false;
    this.listening = new AbortController();
    const options = { signal: this.listening.signal };
    this.host.addEventListener("click", (event) => this.clicked(event), options);
    this.host.addEventListener("pointerover", (event) => this.point(rowOf(event.target)), options);
    this.host.addEventListener("pointerleave", () => this.point(null), options);
  }

  /** The player opens and closes the rows, so that they always agree with its picture. @param {MouseEvent} event */
  clicked(event) {
    const row = event.target instanceof Element ? rowOf(event.target.closest("summary")) : null;
    if (!row || !this.player.timeline || !getSelection()?.isCollapsed) return;
    event.preventDefault();
    this.player.chooseSolution(row.open ? null : Number(row.dataset.solution));
  }

  /** @param {HTMLDetailsElement | null} row */
  point(row) {
    const pointed = row && Number(row.dataset.solution);
    if (pointed === this.pointed) return;
    this.pointed = pointed;
    this.player.invalidate();
  }

  /** Brings the page in line with the player, and says whether it has come to rest or left it. */
  update() {
    const { memory, options, timeline } = this.player;
    const rows = /** @type {NodeListOf<HTMLDetailsElement>} */ (this.host.querySelectorAll(ROW));
    for (const row of rows) {
      const isChosen = Number(row.dataset.solution) === memory.chosen;
      if (row.open === isChosen) continue;
      row.open = isChosen;
      if (isChosen) row.scrollIntoView({ block: "nearest" });
    }
    const rests = !!options.hasAnswer && !memory.isStepping && memory.position === timeline.last;
    const hasChanged = rests !== this.rests;
    this.rests = rests;
    this.host.toggleAttribute("data-rests", rests);
    document.body.toggleAttribute("data-stepping", !!options.hasAnswer && !rests);
    return hasChanged;
  }

  release() {
    this.listening.abort();
    this.host.removeAttribute("data-rests");
    document.body.removeAttribute("data-stepping");
  }
}
