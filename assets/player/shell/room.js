// How much of the window the player takes, how it shares that out, and Present.
//
// A page may put the player in a "host" with an "aside", such as the problem and the verdict.
// The aside then stands at the top of the player's side column: see room.css.
import { afterPress, clamp } from "../base/dom.js";

const STACKED_BELOW = 720; // pixels of width, under which the words go beneath the picture
const LEAST_HEIGHT = 440;
const PAGE_HEADER = 60; // what stays on the screen above a player that is scrolled to
// How much of the window's height a picture with its axes should have.
const [PICTURE_SHARE, PRESENTED_SHARE] = [0.785, 0.85];
const LEAST_FORMULA = 0.72; // of its usual size
const LEAST_PROBLEM = 52; // pixels, for two of its lines
const AXES = { across: 50, down: 30 }; // the room that tick labels take around a flat picture

/** @param {HTMLElement} node */
function scrolledAbove(node) {
  let sum = 0;
  for (let part = node.parentElement; part; part = part.parentElement) sum += part.scrollTop;
  return sum;
}

/**
 * A picture's width over its height, or null if it takes any shape.
 * @param {StagePicture} picture
 */
function aspectOf({ kind, equal_scales, low, high }) {
  if (kind === "map" && equal_scales) return (high[0] - low[0]) / (high[1] - low[1]);
  return kind === "space" ? 0.95 : null;
}

/**
 * Sets a formula that is wider than its column in smaller type. Beyond that it scrolls.
 * @param {HTMLElement} column
 * @param {WeakMap<Element, string | null>} fitted The text that each formula had when it was last set.
 */
function shrinkFormulas(column, fitted) {
  const all = /** @type {HTMLElement[]} */ ([...column.querySelectorAll(".katex")]);
  const formulas = all.filter((formula) => fitted.get(formula) !== formula.textContent);
  if (!formulas.length) return;
  // All are measured between two rounds of writing, since a reading after a write lays the page out.
  for (const formula of formulas) formula.style.fontSize = "";
  const room = column.getBoundingClientRect().width - 6;
  const shares = formulas.map((formula) => room / formula.getBoundingClientRect().width);
  formulas.forEach((formula, k) => {
    if (shares[k] < 1) formula.style.fontSize = `${Math.max(shares[k], LEAST_FORMULA)}em`;
    fitted.set(formula, formula.textContent);
  });
}

export class Room {
  /**
   * @param {StagePlayer} player
   * @param {ResizeObserver} observer Told of everything whose size moves the player.
   */
  constructor(player, observer) {
    this.player = player;
    /** @type {HTMLElement} */
    this.host = player.node.closest(".st-key-vip-host") ?? player.node;
    this.observer = observer;
    /** @type {HTMLElement | null} */
    this.aside = null;
    const page = player.node.closest('[data-testid="stMainBlockContainer"]');
    if (page) observer.observe(page);
    this.isPressed = this.wasHeld = this.captionIsAside = this.isUnplaced = false;
    this.asideHeight = 0;
    /** @type {WeakMap<Element, string | null>} */
    this.fittedFormulas = new WeakMap();
    // The page may bring its formulas after the picture, and in the same room as the last ones.
    this.rewritten = new MutationObserver(() => {
      if (this.aside && !player.options?.live) shrinkFormulas(this.aside, this.fittedFormulas);
    });
    this.listening = new AbortController();
    const { signal } = this.listening;
    const resized = () => (this.zoom === player.look?.zoom ? player.wake(true) : player.refresh());
    addEventListener("resize", resized, { signal });
    document.fonts.addEventListener("loadingdone", () => player.remeasure(true), { signal });
    addEventListener("pointerdown", () => this.press(), { capture: true, signal });
    const left = () => document.fullscreenElement || this.present(false);
    document.addEventListener("fullscreenchange", left, { signal });
    addEventListener("keydown", (event) => event.key === "Escape" && this.present(false), { signal });
  }

  press() {
    this.isPressed = true;
    afterPress(() => {
      this.isPressed = false;
      if (this.wasHeld) this.player.remeasure();
      this.wasHeld = false;
    });
  }

  /**
   * While a handle or a slider is dragged, new runs arrive with other words and legends. The
   * layout then holds still, so that the picture does not change its size under the pointer.
   */
  holdsStill() {
    const { options, node } = this.player;
    const holds = (this.isPressed || options.live) && node.dataset.side === "true";
    this.wasHeld ||= holds;
    if (holds) this.placeWords();
    return holds;
  }

  /** Puts the caption where it belongs, and keeps the top of the side column free for the aside. */
  placeWords() {
    const { node, side, others, caption } = this.player;
    const parent = this.captionIsAside ? side : node;
    if (parent.lastChild !== caption) parent.append(caption);
    this.isUnplaced = false;
    /** @type {HTMLElement | null} */
    const aside = this.host.querySelector(".st-key-vip-aside");
    if (aside && aside !== this.aside) {
      this.observer.observe(aside);
      this.rewritten.observe(aside, { childList: true, characterData: true, subtree: true });
    }
    this.aside = aside;
    if (aside) shrinkFormulas(aside, this.fittedFormulas);
    const isBeside = aside && node.dataset.side === "true";
    this.asideHeight = isBeside ? aside.offsetHeight : 0;
    // A variable on the player would have the styles of all its elements worked out again.
    side.style.marginTop = `${this.asideHeight}px`;
    others.style.setProperty("--aside", side.style.marginTop);
  }

  /**
   * During a drag a new verdict only moves the words beneath it. Any other change needs a layout.
   * @param {ResizeObserverEntry[]} changes
   */
  resized(changes) {
    const { aside, player } = this;
    const isBeside = player.options?.live && player.node.dataset.side === "true";
    if (!isBeside || changes.some(({ target }) => target !== aside)) player.wake(true);
    else if (aside?.offsetHeight !== this.asideHeight) {
      requestAnimationFrame(() => player.node.isConnected && this.placeWords());
    }
  }

  /**
   * Keeps the answer and the step's sentence whole. First a long problem scrolls within its own
   * place. Then the small pictures shrink, and at last the loop scrolls: see room.css.
   * @param {{ shortfall: number, overflow: number, fitted: unknown, measure(holdsStill: boolean): void }} notes
   */
  makeRoom(notes) {
    const { aside, host, player } = this;
    if (!aside || player.node.dataset.side !== "true") return;
    const { hasAnswer } = player.options;
    const cutFromAside = () => (hasAnswer ? aside.scrollHeight - aside.clientHeight : 0);
    const refit = () => {
      this.placeWords();
      notes.fitted = null;
      notes.measure(false);
    };
    const lack = notes.shortfall + cutFromAside();
    const problem = lack > 0 && aside.querySelector(".st-key-echo");
    if (problem) {
      const height = Math.max(problem.clientHeight - lack / this.zoom - 1, LEAST_PROBLEM);
      host.style.setProperty("--problem", `${Math.floor(height)}px`);
      refit();
    }
    for (const stage of hasAnswer ? ["1", "2"] : []) {
      if (notes.overflow + cutFromAside() <= 0) break;
      host.dataset.crowded = stage;
      refit();
    }
  }

  /** Whether the window is so narrow that the words go beneath the picture. */
  get isStacked() {
    return this.player.node.clientWidth < STACKED_BELOW;
  }

  /** Whether the player's height follows the window's. */
  get fills() {
    return this.player.options.height === "window" || this.player.memory.presenting;
  }

  /** How much larger than on a laptop the type and the marks are. */
  get zoom() {
    const { options, memory } = this.player;
    const size = Math.min(innerHeight / 768, innerWidth / 1366);
    const grown = this.fills ? clamp(size ** 0.6, 1, 1.6) : 1;
    const enlarged = (options.large || memory.presenting) && innerWidth >= STACKED_BELOW;
    return Math.round(20 * grown * (enlarged ? 1.3 : 1)) / 20;
  }

  /** @param {boolean} wanted */
  present(wanted) {
    const { memory } = this.player;
    if (wanted === memory.presenting) return;
    memory.presenting = wanted;
    // A browser that refuses the whole screen still gives the whole window.
    if (wanted) document.documentElement.requestFullscreen?.().catch(() => {});
    else if (document.fullscreenElement) document.exitFullscreen();
    this.player.refresh();
  }

  /**
   * Sets attributes, since the page's own framework rewrites the host's classes.
   * @param {boolean} presenting
   */
  markPresenting(presenting) {
    if (presenting === this.host.hasAttribute("data-presenting")) return;
    this.host.toggleAttribute("data-presenting", presenting);
    document.body.toggleAttribute("data-presented", presenting);
  }

  height() {
    const { node, options, memory } = this.player;
    if (options.height !== "window" && !memory.presenting) return options.height;
    const left = innerHeight - node.getBoundingClientRect().top - scrolledAbove(node) - 8;
    const startsLow = left < 0.6 * innerHeight && !memory.presenting;
    return Math.floor(Math.max(startsLow ? innerHeight - PAGE_HEADER : left, LEAST_HEIGHT));
  }

  /** Sets the player's height and columns. */
  arrange() {
    const { node, panes, main, grid, caption, memory } = this.player;
    const { host, zoom, isStacked: stacked } = this;
    const { picture, stage } = main ?? panes[0];
    this.markPresenting(memory.presenting);
    host.style.setProperty("--zoom", String(zoom));
    host.style.removeProperty("--problem");
    host.removeAttribute("data-crowded");
    const width = node.clientWidth;
    const hasSide = !!main && !stacked;
    Object.assign(node.dataset, { layout: stacked ? "stacked" : "wide", side: hasSide });
    host.toggleAttribute("data-beside", hasSide && host !== node);
    host.toggleAttribute("data-comparing", !stacked && this.player.runs.length > 1 && picture.frames.length > 0);
    const height = this.height();
    node.style.setProperty("--height", `${height}px`);
    const twoRows = panes.length === 4 && width / 4 < height / 2 - 90;
    const across = twoRows || stacked ? Math.min(panes.length, 2) : panes.length;
    const columns = main || width < 560 ? 1 : across;
    node.style.setProperty("--columns", String(columns));
    // The caption moves to the side column rather than take from a picture that is short of room.
    if (node.lastChild !== caption) node.append(caption);
    const share = memory.presenting ? PRESENTED_SHARE : PICTURE_SHARE;
    const axes = picture.kind === "space" ? AXES.down * zoom : 0; // those lie within it
    const isShort = this.fills && stage.clientHeight + axes < share * innerHeight;
    this.captionIsAside = hasSide && isShort && picture.frames.length > 0;
    const aspect = aspectOf(picture);
    if (hasSide) {
      // The picture takes the width that its height asks for, and the words take the rest.
      const isLoneStill = !picture.frames.length && panes.length === 1; // it has few words
      const beneath = isLoneStill ? 40 : 115; // for the legend and the controls
      const ofAnyShape = (isLoneStill || picture.drawing ? 0.7 : 0.57) * width;
      const wanted = aspect ? (height - beneath * zoom) * aspect + AXES.across * zoom : ofAnyShape;
      const least = clamp(0.32 * width, 290, 360 * zoom);
      const rest = clamp(width - wanted - 20 * zoom, least, Math.max(least, 0.44 * width));
      host.style.setProperty("--side", `${Math.round(rest)}px`);
    } else if (!stacked && aspect) {
      // Pictures in a row are limited by their width, and would otherwise float in empty space.
      const { clientWidth, clientHeight } = stage;
      const wanted = (clientWidth - AXES.across * zoom) / aspect + AXES.down * zoom;
      const spare = Math.max(clientHeight - wanted, 0) * (grid.children.length / columns);
      node.style.setProperty("--height", `${Math.round(height - spare)}px`);
    }
    this.fittedFormulas = new WeakMap(); // the column or the type may have another size
    this.placeWords();
  }

  release() {
    this.listening.abort();
    this.rewritten.disconnect();
    this.host.removeAttribute("data-beside");
    this.host.removeAttribute("data-comparing");
    this.host.removeAttribute("data-crowded");
    this.host.style.removeProperty("--problem");
    this.markPresenting(false);
  }
}
