// Saves a run as a film: the picture, the loop and the sentences as they stand on the screen.
// The film has a clock of its own, so a slow computer makes the same one as a quick computer.
import { element, setText } from "../base/dom.js";
import { GifWriter } from "./gif.js";
import { Snapshot } from "./snapshot.js";

const FILM_FRAME_MS = 70;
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
    const glideMs = stepMs < 2 * FILM_FRAME_MS ? 0 : Math.min(0.85 * stepMs, FILM_GLIDE_MS);
    for (let position = first, now = 0; position <= last; position++) {
      player.memory.position = position;
      for (const pane of player.panes) {
        const before = pane.relief.to;
        pane.goTo(player.timeline.rows[position][pane.index], position > first ? glideMs : 0);
        pane.glide.began = now - FILM_FRAME_MS;
        if (pane.relief.to !== before) pane.relief.began = now - FILM_FRAME_MS;
      }
      const pause = position === last ? FILM_PAUSES_MS[1] : position ? 0 : FILM_PAUSES_MS[0];
      for (const end = now + stepMs + pause; now < end; ) {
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
    await this.hold();
    /** @param {KeyboardEvent} event */
    const holdKeys = (event) => {
      event.stopPropagation();
      if (event.key === "Escape") this.recording = false;
    };
    window.addEventListener("keydown", holdKeys, true);
    try {
      const film = await this.record();
      if (!film) return;
      const href = URL.createObjectURL(film);
      Object.assign(element("a"), { href, download: "run.gif" }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    } catch (error) {
      player.fail(error);
    } finally {
      this.recording = false;
      setText(button, "Film");
      button.style.cssText = "";
      window.removeEventListener("keydown", holdKeys, true);
      delete player.node.dataset.filming;
      player.request = null;
      if (player.panes.length) player.seek(position, 0);
    }
  }

  /** The film, or null if it was cancelled or another run took this one's place. */
  async record() {
    const { player } = this;
    const { signature, timeline, room, look } = player;
    const standIns = new Map();
    for (const { view } of player.panes) {
      if (view.axesImage) standIns.set(view.plot, await view.axesImage(1.5));
    }
    const { width, height } = this.bounds();
    const scale = Math.min(1, WIDEST_FILM / width);
    const size = { width: Math.round(scale * width), height: Math.round(scale * height) };
    const canvas = Object.assign(element("canvas"), size);
    const context = canvas.getContext("2d", { willReadFrequently: true });
    const gif = new GifWriter(size.width, size.height);
    for (const ms of this.moments(0, timeline.last, player.stepMs)) {
      for (const { view, follows, glide } of player.panes) {
        if (follows && view.axesImage && glide.blend === 1) {
          standIns.set(view.plot, await view.axesImage(1.5));
        }
      }
      setText(this.button, `${Math.floor((100 * player.memory.position) / timeline.last)}%`);
      await nextTask();
      if (!this.recording || player.signature !== signature || !player.panes.length) return null;
      const { x, y } = this.bounds();
      context.fillStyle = look.paper;
      context.fillRect(0, 0, size.width, size.height);
      const toCanvas = new DOMMatrix().scale(scale).translate(-x, -y);
      const snapshot = new Snapshot(context, toCanvas, standIns);
      for (const part of [player.node, room.aside]) if (part) snapshot.paint(part);
      gif.add(context.getImageData(0, 0, size.width, size.height).data, ms);
    }
    return gif.finish();
  }

  /** The player with a margin, and without its controls if they come last. */
  bounds() {
    const { node, controls } = this.player;
    const [box, row] = [node, controls.node].map((each) => each.getBoundingClientRect());
    const bottom = row.bottom > box.bottom - 4 && row.width > box.width - 4 ? row.top : box.bottom;
    return new DOMRect(Math.round(box.x) - 8, Math.round(box.y) - 8, box.width + 16, bottom - box.y + 12);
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
