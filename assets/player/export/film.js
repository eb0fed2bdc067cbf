// Saves a run as a film: the picture, the loop and the sentences as they stand on the screen.
// The film has a clock of its own, so a slow computer makes the same one as a quick computer.
import { setText } from "../base/dom.js";
import { Capture, playingParameter, saveFile } from "./capture.js";
import { GifWriter } from "./gif.js";

const FILM_FRAME_MS = 70;
const SHORTEST_FRAME_MS = 40; // a GIF is slowed down if its frames are much shorter
const FILM_GLIDE_MS = 560;
const FILM_PAUSES_MS = [1000, 3000]; // on the first and the last step
const WIDEST_FILM = 1280; // pixels
const TICKS_HELD = -1; // in place of a request for a screen frame, it keeps the player from drawing

export class Film {
  /** @param {any} player @param {HTMLButtonElement} button It shows the progress, and cancels. */
  constructor(player, button) {
    this.player = player;
    this.button = button;
    this.recording = false;
    button.onclick = () => (this.recording ? (this.recording = false) : this.save());
  }

  /**
   * Draws a stretch of a run, moment by moment, and yields how many milliseconds each should last.
   * The player's own drawing must be held meanwhile.
   * @param {number} first @param {number} last Positions on the player's timeline.
   * @param {number} stepMs
   */
  *moments(first, last, stepMs) {
    const { player } = this;
    const after = (/** @type {number} */ position) => Math.max(Math.min(position + stride, last), position + 1);
    const glideMs = stepMs < 2 * FILM_FRAME_MS ? 0 : Math.min(0.85 * stepMs, FILM_GLIDE_MS);
    const stride = Math.ceil(SHORTEST_FRAME_MS / stepMs); // quick steps share a frame
    for (let position = first, now = 0; position <= last; position = after(position)) {
      player.memory.position = position;
      for (const pane of player.panes) {
        const before = pane.relief.to;
        pane.goTo(player.timeline.rows[position][pane.index], position > first ? glideMs : 0);
        pane.glide.began = now - FILM_FRAME_MS;
        if (pane.relief.to !== before) pane.relief.began = now - FILM_FRAME_MS;
      }
      const pause = position === last ? FILM_PAUSES_MS[1] : position ? 0 : FILM_PAUSES_MS[0];
      for (const end = now + (after(position) - position) * stepMs + pause; now < end; ) {
        const moving = player.panes.filter((/** @type {any} */ pane) => pane.draw(now)).length > 0;
        player.legend.update();
        player.controls.update();
        const isLast = !moving || end - now < 1.5 * FILM_FRAME_MS;
        yield isLast ? end - now : FILM_FRAME_MS;
        now = isLast ? end : now + FILM_FRAME_MS;
      }
    }
  }

  /** Stops the player, and keeps it from drawing by its own clock. */
  async hold() {
    const { player } = this;
    player.seek(player.memory.position, 0);
    while (player.request) await new Promise(requestAnimationFrame);
    player.request = TICKS_HELD;
    player.node.dataset.filming = true;
  }

  async save() {
    const { player, button } = this;
    const { position } = player.memory;
    this.recording = true;
    // The width is kept, since a wider button could move the picture.
    button.style.cssText = `width:${button.offsetWidth}px;padding-inline:0`;
    const playing = playingParameter();
    if (!playing) await window.vipStream?.settled();
    if (!playing) await this.hold();
    /** @param {KeyboardEvent} event */
    const holdKeys = (event) => {
      event.stopPropagation();
      if (event.key === "Escape") this.recording = false;
    };
    window.addEventListener("keydown", holdKeys, true);
    try {
      const film = await (playing ? this.recordParameter(playing) : this.record());
      if (film) saveFile(film, playing ? "parameter.gif" : "run.gif");
    } catch (error) {
      player.fail(error);
    } finally {
      this.recording = false;
      setText(button, "Film");
      button.style.cssText = "";
      window.removeEventListener("keydown", holdKeys, true);
      delete player.node.dataset.filming;
      if (!playing) player.request = null;
      if (!playing && player.panes.length) player.seek(position, 0);
    }
  }

  /** The film, or null if it was cancelled or another run took this one's place. */
  async record() {
    const { player } = this;
    const { signature, timeline } = player;
    const { capture, gif } = await this.begin();
    for (const ms of this.moments(0, timeline.last, player.stepMs)) {
      await capture.copyAxes(player.panes.filter((/** @type {any} */ pane) => pane.follows && pane.glide.blend === 1));
      setText(this.button, `${Math.floor((100 * player.memory.position) / timeline.last)}%`);
      await nextTask();
      if (!this.recording || player.signature !== signature || !player.panes.length) return null;
      capture.paint();
      gif.add(capture.pixels, ms);
    }
    return gif.finish();
  }

  /**
   * Films a playing parameter there and back, or until it is paused, as its pictures come.
   * @param {HTMLElement} row The parameter's row in the sidebar.
   */
  async recordParameter(row) {
    const { player } = this;
    const { capture, gif } = await this.begin();
    const [began, period] = [performance.now(), Number(row.dataset.period)];
    for (let now = began; now === began || (now < began + period && row.dataset.period); ) {
      const [{ draws }, before] = [player, now];
      capture.paint();
      capture.entitle(`${row.dataset.control} = ${row.querySelector("input")?.value}`);
      const waits = () => this.recording && row.dataset.period && performance.now() < began + period;
      do await new Promise((resolve) => setTimeout(resolve, SHORTEST_FRAME_MS));
      while (player.draws === draws && waits());
      if (!this.recording || !player.panes.length) return null;
      now = performance.now();
      gif.add(capture.pixels, now - before);
      setText(this.button, `${Math.min(Math.floor((100 * (now - began)) / period), 100)}%`);
    }
    return gif.finish();
  }

  async begin() {
    const capture = new Capture(this.player, (width) => Math.min(1, WIDEST_FILM / width));
    await capture.copyAxes();
    return { capture, gif: new GifWriter(capture.canvas.width, capture.canvas.height) };
  }
}

/** Lets the page answer a click. Unlike a timer, it is not slowed in a tab that is out of sight. */
function nextTask() {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = resolve;
    port2.postMessage(null);
  });
}
