// Up to four pictures on one clock, with their legend, words and controls.
import { keepAddress } from "./address.js";
import { Answer } from "./answer.js";
import { Bench } from "./bench.js";
import { Controls } from "./controls.js";
import { defineSymbols } from "../words/definition.js";
import { clamp, element, setText } from "../base/dom.js";
import { Handles } from "../drag/handles.js";
import { listenForKeys, stopKeys } from "./keys.js";
import { Legend } from "../words/legend.js";
import { Look } from "../base/look.js";
import { Pane } from "./pane.js";
import { mainPane, ownRamp, placePanes } from "./panes.js";
import { Room } from "./room.js";
import { Timeline } from "./timeline.js";

const GLIDE_MS = 350;
const RUN_MS = 20_000; // a run plays in about this time, within the limits on a step
const STEP_MS = [1000 / 30, 900];

/** What the viewer has chosen. It outlives reruns, and even the player's elements. */
export function newMemory() {
  return {
    position: 0,
    speed: 1,
    mode: "flat",
    original: false,
    follows: false,
    presenting: false,
    enlarged: 0,
    chosen: null,
    isStepping: false,
    shown: new Map(),
    sights: new Map(),
  };
}

export class Player {
  constructor(parent, Plotly, memory) {
    Object.assign(this, { Plotly, memory, panes: [], playing: false, draws: 0 });
    this.stale = new Set();
    this.misplaced = new Set();
    this.overlays = new Map();
    this.handles = new Handles(this);
    this.controls = new Controls(this);
    this.bench = new Bench(this);
    this.grid = element("div", "vip-panes");
    this.legend = new Legend();
    this.caption = element("div", "vip-caption");
    this.others = element("div", "vip-others");
    this.side = element("div", "vip-side", this.others);
    this.fault = Object.assign(element("div", "vip-fault"), { role: "alert", hidden: true });
    const parts = [
      this.fault,
      this.grid,
      this.legend.node,
      this.caption,
      this.side,
      this.bench.node,
      this.controls.node,
    ];
    this.node = element("div", "vip-player", ...parts);
    this.node.player = this;
    parent.append(this.node);
    // Not at once: fitting changes the very sizes that are being observed.
    this.observer = new ResizeObserver((changes) => this.room.resized(changes));
    this.observer.observe(this.node);
    this.room = new Room(this, this.observer);
    this.answer = new Answer(this);
    this.tidyDefinition = defineSymbols(this.node);
    this.urlTimer = keepAddress(this);
    listenForKeys(this);
  }

  /** Takes the server's data. It is called again on every rerun and change of theme. */
  update({ panels, palette, grips = {}, ...options }, send) {
    // Between two pictures of one drag, the theme, the layout and the method stay the same.
    const isSequel = options.live && this.options?.live && panels.length === this.panes.length;
    const look = isSequel ? this.look : new Look(palette, this.node);
    const signature = JSON.stringify([
      panels.map((panel) => panel.digest),
      options,
      look.ink,
      look.paper,
    ]);
    Object.assign(this, { send, page: location.pathname });
    this.handles.take(grips);
    if (signature === this.signature) return this.handles.place();
    Object.assign(this, { signature, options });
    if (!isSequel) this.look = new Look(palette, this.node, this.room.zoom);

    for (const pane of this.panes.splice(panels.length)) {
      this.observer.unobserve(pane.stage);
      pane.release();
      pane.node.remove();
    }
    panels.forEach((panel, index) => {
      this.panes[index] ??= this.addPane(index);
      this.panes[index].load(panel);
    });
    this.timeline = new Timeline(
      this.panes.map((pane) => pane.picture),
      options.clock,
    );
    this.recall(this.runs.map((pane) => panels[pane.index].run).join() + options.clock);
    this.bench.build(options.bench);
    this.reshape();
    this.answer.update();
    if (isSequel) this.buildSequel();
    else this.build();
  }

  /** A pane for each run. The landscape beside a drawing is not one more. */
  get runs() {
    return this.panes.filter((pane) => !pane.picture.is_beside);
  }

  /** Shows the run's end, with this one of its solutions in every drawing. */
  chooseSolution(index) {
    this.seek(this.timeline.last);
    Object.assign(this.memory, { chosen: index, isStepping: false });
    this.rearrange();
  }

  /** Like `build`, but it changes little and measures nothing, which keeps a drag quick. */
  buildSequel() {
    const { panes, main } = this;
    if (main) setText(this.caption, main.picture.caption);
    for (const pane of panes) {
      if (panes.length > 1) pane.head.replaceChildren(pane.head.firstChild, ...ownRamp(pane));
      pane.notes.buildSequel(pane !== main);
      this.misplaced.add(pane);
    }
    this.legend.build(this, true);
    this.room.isUnplaced = true;
    this.controls.build();
    Object.assign(this.node.dataset, {
      picture: panes[0].picture.digest,
      steps: this.timeline.rows.length,
    });
  }

  addPane(index) {
    const pane = new Pane(this, index);
    this.grid.append(pane.node);
    this.observer.observe(pane.stage);
    return pane;
  }

  /** The viewer's frame and mode stand until the server sends another run, frame or mode. */
  recall(run) {
    const { memory, options, timeline } = this;
    const mode = this.panes.some((pane) => pane.picture.mode === "surface") ? "surface" : "flat";
    const askedAnew = options.frame !== null && options.frame !== memory.askedFrame;
    if (run !== memory.run) this.playing = false;
    if (run !== memory.run && !options.live) memory.chosen = null;
    if (run !== memory.run || askedAnew) memory.position = options.frame ?? timeline.last;
    if (options.autoplay && options.autoplay !== memory.autoplayed) {
      Object.assign(memory, { position: 0, autoplayed: options.autoplay });
      Object.assign(this, { playing: timeline.last > 0, steppedAt: performance.now() });
    }
    // Another method or problem opens on its answer.
    const subject = String([this.panes[0].picture.title, this.panes[0].picture.variables]);
    if (subject !== memory.subject) Object.assign(memory, { subject, isStepping: false });
    if (mode !== memory.askedMode) memory.mode = mode;
    memory.position = clamp(memory.position, 0, timeline.last);
    Object.assign(memory, { run, askedFrame: options.frame, askedMode: mode });
  }

  build() {
    const { node, panes, options } = this;
    const main = (this.main = mainPane(this));
    const captions = new Set(panes.map((pane) => pane.picture.caption));
    const sharesCaption = main || captions.size === 1;
    setText(this.caption, sharesCaption ? (main ?? panes[0]).picture.caption : "");
    this.fault.hidden = true;
    for (const pane of panes) {
      setText(pane.caption, sharesCaption ? "" : pane.picture.caption);
      pane.notes.build(pane !== main);
    }
    placePanes(this);
    (main ?? panes[0]).stage.append(this.controls.buttons.home);
    // A still picture has no words of its own, so its legend takes their place.
    node.classList.toggle("vip-still", !panes[0].picture.frames.length);
    node.classList.toggle("vip-mapped", !!panes[0].picture.raster);
    this.legend.build(this);
    this.controls.build();
    this.room.host.style.setProperty("--paper", this.look.paper);
    node.classList.toggle("vip-large", !!options.large || this.memory.presenting);
    node.toggleAttribute("data-has-x", ["x", "y"].some((name) => panes[0].picture.variables.length > 1 && panes[0].picture.variables.includes(name)));
    node.classList.toggle("vip-clickable", !!options.clickable);
    Object.assign(node.dataset, {
      theme: this.look.name,
      panels: this.runs.length,
      paired: this.runs.length < panes.length,
      picture: panes[0].picture.digest,
      steps: this.timeline.rows.length,
    });
    this.rearrange();
  }

  /** After a change of the window, which may call for another size of type. */
  refresh() {
    if (!this.look) return;
    this.look = new Look(this.look.palette, this.node, this.room.zoom);
    this.build();
  }

  /** After a change that may wrap the words otherwise, such as the arrival of a font. */
  remeasure(hasNewFont = false) {
    this.legend.room = null;
    if (hasNewFont) this.legend.measured = null;
    if (hasNewFont) this.panes.forEach((pane) => pane.notes.lastFits.clear());
    this.panes.forEach((pane) => (pane.notes.fitted = null));
    this.wake(true);
  }

  rearrange() {
    this.panes.forEach((pane) => (pane.size = null));
    this.fit();
  }

  /** Chooses a layout for the width there is, and has the panes that changed size redrawn. */
  fit() {
    const { node, panes } = this;
    this.resized = false;
    if (!panes.length || !node.clientWidth) return;
    if (this.main !== mainPane(this)) return this.build(); // the window has crossed a width
    const holdsStill = this.room.holdsStill();
    if (!holdsStill) {
      this.room.arrange();
      this.legend.measure(this.timeline);
      this.room.arrange(); // again, now that the legend has its height
    }
    panes.forEach((pane) => pane.notes.measure(holdsStill));
    if (!holdsStill && this.main) this.room.makeRoom(this.main.notes);
    if (!this.main) {
      // Pictures in a row stay level only if the words beneath them take the same room.
      const stories = panes.map((pane) => pane.notes.story.style);
      const tallest = Math.max(...stories.map((style) => parseFloat(style.minHeight) || 0));
      stories.forEach((style) => (style.minHeight = `${tallest}px`));
      this.room.arrange();
    }
    for (const pane of panes) {
      const size = `${pane.stage.clientWidth} ${pane.stage.clientHeight}`;
      if (size !== pane.size) this.misplaced.add(pane);
      pane.size = size;
      this.stale.add(pane);
    }
    this.wake();
  }

  invalidate(pane) {
    (pane ? [pane] : this.panes).forEach((each) => this.stale.add(each));
    this.wake();
  }

  wake(resized = false) {
    if (!this.legend.entries) return; // no picture has been built yet
    this.resized ||= resized;
    this.node.dataset.ready = false;
    this.request ??= requestAnimationFrame(() => this.tick());
  }

  /** All drawing happens here, at most once a screen frame. */
  async tick() {
    try {
      if (this.answer.update()) {
        this.panes.forEach((pane) => (pane.notes.shown = null));
        this.panes.forEach((pane) => (pane.notes.fitted = null));
        this.resized = true;
      }
      if (this.resized) this.fit();
      for (const pane of this.panes.filter((each) => this.misplaced.delete(each))) {
        await pane.arrange();
        this.stale.add(pane);
      }
      if (this.playing) this.advance(performance.now());
      // A pane has no size while it is hidden, as on a closed tab.
      const placed = this.panes.filter((pane) => pane.size && !this.misplaced.has(pane));
      const due = placed.filter((pane) => this.stale.has(pane));
      this.stale = new Set(due.filter((pane) => pane.draw(performance.now())));
      if (due.length) this.draws += 1;
      this.handles.place();
      this.legend.update();
      this.tidyDefinition();
      // Last, since it measures: the page is then laid out once in a frame.
      if (this.room.isUnplaced) this.room.placeWords();
    } catch (error) {
      this.fail(error);
      throw error;
    } finally {
      this.request = null;
    }
    this.controls.update();
    const { position, mode } = this.memory;
    Object.assign(this.node.dataset, { step: position, mode, playing: this.playing });
    this.misplaced = new Set(this.panes.filter((pane) => this.misplaced.has(pane)));
    if (this.playing || this.resized || this.stale.size || this.misplaced.size) this.wake();
    else this.node.dataset.ready = true;
  }

  /** A picture that cannot be drawn says why, instead of staying blank. */
  fail(error) {
    this.playing = false;
    if (!this.fault.hidden) return; // later errors only follow from the first
    this.fault.hidden = false;
    setText(this.fault, `The picture could not be drawn. ${error.message}`);
  }

  get stepMs() {
    return clamp(RUN_MS / this.timeline.rows.length, ...STEP_MS) / this.memory.speed;
  }

  advance(now) {
    const { stepMs, memory, timeline } = this;
    // After a stall, play resumes where it was instead of leaping ahead.
    this.steppedAt = Math.max(this.steppedAt, now - Math.max(stepMs, 100));
    const steps = Math.floor((now - this.steppedAt) / stepMs + 1e-9);
    if (!steps) return;
    this.steppedAt += steps * stepMs;
    this.moveTo(memory.position + steps, Math.min(0.85 * stepMs, 2 * GLIDE_MS));
    this.playing = memory.isStepping = memory.position < timeline.last;
  }

  moveTo(position, duration) {
    const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.memory.position = clamp(position, 0, this.timeline.last);
    if (this.memory.position < this.timeline.last) {
      // The picture may have made room for a solution's arrows.
      if (this.memory.chosen !== null) this.panes.forEach((pane) => this.misplaced.add(pane));
      Object.assign(this.memory, { chosen: null, isStepping: true });
    }
    const row = this.timeline.rows[this.memory.position];
    this.panes.forEach((pane, i) => pane.goTo(row[i], calm ? 0 : duration));
    this.invalidate();
  }

  seek(position, duration = GLIDE_MS) {
    this.playing = false;
    this.memory.isStepping = true;
    this.moveTo(position, duration);
  }

  seekFrame(pane, frame) {
    this.seek(this.timeline.positionOf(pane.index, frame));
  }

  act(action) {
    const { timeline } = this;
    const { position } = this.memory;
    if (action === "play") {
      this.playing = !this.playing;
      const restarts = this.playing && position === timeline.last;
      if (restarts) this.moveTo(0, 0);
      this.steppedAt = performance.now() - (restarts ? 0 : this.stepMs);
      return this.invalidate();
    }
    const event = timeline.nextEvent(position) ?? timeline.last;
    const targets = {
      first: 0,
      back: position - 1,
      forward: position + 1,
      last: timeline.last,
      event,
    };
    this.seek(targets[action]);
    // The end of the run is its answer, unless the viewer has stepped there.
    if (action === "last") this.memory.isStepping = false;
  }

  reshape() {
    this.panes.forEach((pane) => pane.reshape(this.bench.values));
    this.moveTo(this.memory.position, 0);
  }

  setMode(mode) {
    this.memory.mode = mode;
    this.build();
  }

  setFollows(follows) {
    this.memory.follows = follows;
    this.resetSight();
  }

  /** Draws groups of marks, as in groups.js, over every picture. Null takes them away again. */
  overlay(name, groups) {
    if (groups) this.overlays.set(name, groups);
    else this.overlays.delete(name);
    this.invalidate();
  }

  setOriginal(original) {
    this.memory.original = original;
    this.moveTo(this.memory.position, GLIDE_MS);
  }

  /** One pane was zoomed or turned: the others of its world follow. */
  share(source, sight) {
    const { world } = source.picture;
    this.memory.sights.set(world, sight);
    const followers = this.panes.filter((pane) => pane !== source && pane.picture.world === world);
    followers.forEach((pane) => this.misplaced.add(pane));
    this.wake();
  }

  resetSight() {
    this.memory.sights.clear();
    this.rearrange();
  }

  report(kind, pane, details = {}) {
    const panel = pane.picture.is_beside ? 0 : pane.index;
    this.send?.({ kind, panel, frame: pane.frame, mode: pane.mode, ...details });
  }

  destroy() {
    cancelAnimationFrame(this.request);
    this.playing = false;
    clearInterval(this.urlTimer);
    this.observer.disconnect();
    this.handles.destroy();
    this.answer.release();
    this.room.release();
    stopKeys(this);
    this.panes.splice(0).forEach((pane) => pane.release());
    this.node.remove();
  }
}
