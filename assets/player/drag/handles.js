// Elements over a flat picture that can be dragged with a mouse, a finger or the arrow keys.
import { element } from "../base/dom.js";
import { Gesture, onPlane } from "./gesture.js";

const HANDLE_SLIP = 4; // pixels that a press may move and still be a click
const HANDLE_KEY_STEP = 0.02; // of the picture; five times that with Shift
const HANDLE_KEY_REST_MS = 700; // a pause after which the next key begins a new drag
/** @type {Record<string, number[]>} */
const HANDLE_KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const HANDLE_FOOT = 18; // pixels from the bottom of a curve's picture
const NEW_WALL = "new wall";

/**
 * Lays an element along a segment, or at a point if that has no length.
 * @param {HTMLElement} node
 * @param {number[][]} pixels
 */
function layAlong(node, pixels) {
  const [[x, y], [u, v]] = [pixels[0], pixels[pixels.length - 1]];
  node.style.transform = node.style.willChange = "";
  node.style.left = `${(x + u) / 2}px`;
  node.style.top = `${(y + v) / 2}px`;
  if (pixels.length < 2) return;
  node.style.width = `${Math.hypot(u - x, v - y)}px`;
  node.style.rotate = `${Math.atan2(v - y, u - x)}rad`;
}

/**
 * Moves a point's element without a layout or a repaint, which each move of the hand would cost.
 * @param {HTMLElement} node
 * @param {number[]} pixel
 */
function carryTo(node, [x, y]) {
  const [left, top] = [node.style.left, node.style.top].map(parseFloat);
  node.style.willChange = "transform";
  node.style.transform = `translate(${x - left}px, ${y - top}px)`;
}

/**
 * The part of a segment, or the point, that lies in the picture; null if there is none.
 * @param {number[][]} pixels
 * @param {HandleFrame} frame
 */
function partInSight(pixels, { width, height }) {
  const [first, last] = [pixels[0], pixels[pixels.length - 1]];
  let [from, to] = [0, 1];
  for (const [axis, size] of [width, height].entries()) {
    const shares = [-1, size + 1].map((end) => (end - first[axis]) / (last[axis] - first[axis]));
    [from, to] = [Math.max(from, Math.min(...shares)), Math.min(to, Math.max(...shares))];
  }
  if (!(from <= to)) return null;
  const ends = [from, to].map((share) => first.map((x, i) => x + share * (last[i] - x)));
  return ends.slice(0, pixels.length);
}

/**
 * The mapping to pixels of a pane that is known to be flat and drawn.
 * @param {HandlePane} pane
 */
function frameOf({ view }) {
  if (!view?.frame) throw new Error("The picture is not drawn yet.");
  return view.frame;
}

/**
 * Writes an attribute only if it differs, since any writing has the styles worked out again.
 * @param {HTMLElement} node
 * @param {string} name
 * @param {string} value
 */
function setData(node, name, value) {
  if (node.dataset[name] !== value) node.dataset[name] = value;
}

export class Handles {
  /** @param {HandlePlayer} player */
  constructor(player) {
    this.player = player;
    /** @type {HandleSpec[]} */
    this.specs = [];
    /** @type {WeakMap<HandlePane, HandleLayer>} */
    this.layers = new WeakMap();
    /** @type {Gesture | null} */
    this.gesture = null;
    this.listening = new AbortController();
    this.keyTimer = 0;
    this.isOutdated = false;
    this.isLocked = false;
    const { signal } = this.listening;
    window.vipStream?.addEventListener("change", () => this.mark(), { signal });
    this.button = element("button", "", "Add wall");
    this.button.title = "Draw a line across the picture to add a linear constraint";
    this.button.dataset.action = "wall";
    this.button.hidden = true;
    // A press by the keyboard has no line to follow it, so it gets a wall to move.
    this.button.onclick = (/** @type {MouseEvent} */ event) =>
      event.detail ? this.arm(!this.isArmed) : this.addWallAcrossCorner();
    this.isArmed = false;
    this.canDraw = false;
  }

  /** @param {{ handles?: HandleSpec[], canDraw?: boolean, stale?: boolean }} options */
  take({ handles = [], canDraw = false, stale = false }) {
    this.specs = handles;
    for (const pane of this.gesture ? [] : this.player.panes) delete this.layers.get(pane)?.frame;
    this.canDraw = canDraw;
    this.isOutdated = stale;
    this.mark();
  }

  get isBusy() {
    return Boolean(this.gesture || window.vipStream?.isPictureBehind);
  }

  /** Says on the page whether the picture and the verdict belong to what the viewer has set. */
  mark() {
    const { node, room } = this.player;
    const state = this.isOutdated ? "error" : window.vipStream?.isLate ? "waiting" : "";
    setData(room.host, "outdated", state);
    setData(room.host, "held", String(Boolean(this.gesture)));
    const wasBusy = node.dataset.stale === "true";
    setData(node, "stale", String(this.isBusy));
    if (wasBusy && !this.isBusy && node.dataset.ready === "true") this.place();
    setData(node, "dragging", this.gesture?.name ?? "");
    // Words above the picture must not push it about under the hand.
    const isLocked = Boolean(this.gesture) && node.dataset.side !== "true";
    if (!room.aside || isLocked === this.isLocked) return;
    this.isLocked = isLocked;
    const height = isLocked ? `${room.aside.offsetHeight}px` : "";
    const overflow = isLocked ? "hidden" : "";
    Object.assign(room.aside.style, { minHeight: height, maxHeight: height, overflow });
  }

  /** @param {boolean} isArmed Whether the next drag on the picture draws a wall. */
  arm(isArmed) {
    this.isArmed = isArmed;
    this.player.playing = false;
    this.button.ariaPressed = String(isArmed);
    this.place();
  }

  /**
   * A drawing has handles of its own, in its own coordinates.
   * @param {HandlePane} pane
   * @returns {HandleSpec[]}
   */
  specsOn({ picture: { drawing } }) {
    if (!drawing) return this.specs;
    return Object.entries(this.player.options.editable ? drawing.handles : {}).map(([name, at]) => {
      return { name, kind: name.startsWith("node ") ? "node" : "probe", label: `The ${name}`, points: [at] };
    });
  }

  /** Puts every handle over its mark. It is called after each drawing. */
  place() {
    const isFlat = (/** @type {HandlePane} */ pane) => pane.mode === "flat" && pane.view?.frame;
    this.button.hidden = !this.canDraw || !this.player.panes.some(isFlat);
    for (const pane of this.player.panes) {
      if (!this.specsOn(pane).length && !this.canDraw && !this.layers.has(pane)) continue;
      const known = this.layerOf(pane);
      const { layer, nodes } = known;
      const frame = pane.picture.drawing ? pane.view?.frame : isFlat(pane);
      layer.hidden = !frame;
      if (!frame || !pane.view) continue;
      // Measuring forces a layout, which is not worth it on each step of a play or a drag.
      if (frame !== known.frame || !(this.gesture || this.player.playing || this.player.options.live)) {
        const [own, canvas] = [pane.node, pane.view.canvas].map((x) => x.getBoundingClientRect());
        const box = `left:${canvas.left - own.left}px;top:${canvas.top - own.top}px`;
        layer.style.cssText = `${box};width:${frame.width}px;height:${frame.height}px`;
        // On a curve the mark is somewhere above its handle, and can be taken there too.
        const above = pane.picture.kind === "curve" ? frame.height - HANDLE_FOOT : 0;
        layer.style.setProperty("--above", `${above}px`);
      } else if (!this.gesture) continue;
      known.frame = frame;
      layer.classList.toggle("vip-drawing", this.isArmed && this.canDraw && !pane.picture.drawing);
      this.placeOn(pane, frame, layer, nodes);
    }
  }

  /**
   * @param {HandlePane} pane
   * @param {HandleFrame} frame
   * @param {HTMLElement} layer
   * @param {Map<string, HTMLElement>} nodes
   */
  placeOn(pane, frame, layer, nodes) {
    const held = this.gesture?.pane === pane ? this.gesture : null;
    const specs = this.specsOn(pane);
    for (const [name, node] of nodes) {
      if (name === held?.name || specs.some((spec) => spec.name === name)) continue;
      node.remove();
      nodes.delete(name);
    }
    for (const spec of specs) {
      const node = nodes.get(spec.name) ?? this.handle(pane, spec);
      if (!nodes.has(spec.name)) layer.append(node);
      nodes.set(spec.name, node);
      if (held && spec.name !== held.name) continue; // it is hidden until the release
      if (node.dataset.label !== spec.label) node.ariaLabel = `${spec.label}. The arrow keys move it.`;
      setData(node, "label", spec.label);
      // Until the server has caught up, a point stays where the hand has taken it.
      if (spec.points.length < 2 && node.classList.contains("vip-held") && this.isBusy) continue;
      node.classList.toggle("vip-held", spec.name === held?.name);
      const pixels = partInSight(
        spec.points.map((point) => this.pixelOf(pane, frame, point)),
        frame,
      );
      node.hidden = !pixels && spec.name !== held?.name;
      if (pixels) layAlong(node, pixels);
    }
  }

  /**
   * On a curve, a point's handle stands near the foot of the picture.
   * @param {HandlePane} pane
   * @param {HandleFrame} frame
   * @param {number[]} point
   */
  pixelOf(pane, frame, point) {
    const [u, v] = onPlane(pane.picture, point);
    return [frame.x(u), v === undefined ? frame.height - HANDLE_FOOT : frame.y(v)];
  }

  /** @param {HandlePane} pane */
  layerOf(pane) {
    let known = this.layers.get(pane);
    if (!known) {
      const layer = element("div", "vip-handles");
      layer.onpointerdown = (/** @type {PointerEvent} */ event) => {
        if (event.target === layer) this.beginWall(pane, layer, event);
      };
      pane.node.append(layer);
      this.layers.set(pane, (known = { layer, nodes: new Map() }));
    }
    return known;
  }

  /**
   * @param {HandlePane} pane
   * @param {HandleSpec} spec
   * @returns {HTMLElement}
   */
  handle(pane, { name, kind }) {
    const node = element("div", "vip-handle");
    Object.assign(node, { tabIndex: 0, role: "application", ariaRoleDescription: "handle" });
    Object.assign(node.dataset, { handle: kind, name });
    node.onpointerdown = (/** @type {PointerEvent} */ event) => this.press(pane, name, node, event);
    node.onpointermove = (/** @type {PointerEvent} */ event) => pane.view?.hover(event);
    node.onpointerleave = () => pane.hover(null);
    node.onkeydown = (/** @type {KeyboardEvent} */ event) => this.key(pane, name, node, event);
    node.onblur = () => this.keyTimer && this.end();
    return node;
  }

  /**
   * The point of the problem under the pointer.
   * @param {HandlePane} pane
   * @param {number} x Pixels from the picture's left.
   * @param {number} y Pixels from its top.
   */
  pointAt(pane, x, y) {
    const { ranges, width, height } = frameOf(pane);
    const at = [x / width, 1 - y / height].map((s, i) => ranges[i][0] * (1 - s) + ranges[i][1] * s);
    const { origin, directions } = pane.picture;
    return origin.map((x0, i) => directions.reduce((sum, along, j) => sum + along[i] * at[j], x0));
  }

  /**
   * @param {HandlePane} pane
   * @param {string} name
   * @param {number[]} pixel Where a wall is held, from the picture's top left corner.
   */
  begin(pane, name, pixel) {
    this.end();
    const spec = this.specsOn(pane).find((each) => each.name === name);
    const frame = frameOf(pane);
    const isPoint = spec?.points.length === 1;
    const grabbed = isPoint ? spec.points[0] : this.pointAt(pane, pixel[0], pixel[1]);
    const reshapes = !isPoint || spec.kind === "corner";
    // Axes that follow the run would move under the hand.
    this.player.memory.follows = this.player.playing = false;
    this.gesture = new Gesture(pane, frame, name, grabbed, reshapes);
    this.mark();
    return this.gesture;
  }

  /**
   * @param {Gesture} gesture
   * @param {HTMLElement} node
   */
  moved(gesture, node) {
    node.classList.toggle("vip-held", true);
    const { pane, frame } = gesture;
    const at = this.pixelOf(pane, frame, gesture.point);
    if (gesture.name === NEW_WALL) layAlong(node, [this.pixelOf(pane, frame, gesture.grabbed), at]);
    else if (!gesture.reshapes) carryTo(node, at);
    this.player.send?.({ kind: "drag", ...gesture.move(true) });
  }

  end() {
    clearTimeout(this.keyTimer);
    this.keyTimer = 0;
    const { gesture } = this;
    this.gesture = null;
    if (gesture) this.player.send?.({ kind: "drag", ...gesture.move(false) });
    this.mark();
  }

  /**
   * @param {HandlePane} pane
   * @param {string} name
   * @param {HTMLElement} node
   * @param {PointerEvent} down
   * @param {() => void} [after]
   */
  press(pane, name, node, down, after) {
    if (down.button !== 0 || !down.isPrimary || !pane.view) return;
    down.preventDefault();
    node.focus({ preventScroll: true });
    // Nothing that the pointer passes over should react to it.
    node.setPointerCapture(down.pointerId);
    const box = pane.view.canvas.getBoundingClientRect();
    const pressing = new AbortController();
    const signal = AbortSignal.any([pressing.signal, this.listening.signal]);
    /** @type {Gesture | null} */
    let gesture = null;
    const move = (/** @type {PointerEvent} */ event) => {
      const shift = [event.clientX - down.clientX, event.clientY - down.clientY];
      if (event.pointerId !== down.pointerId) return;
      if (!gesture && Math.hypot(...shift) < HANDLE_SLIP) return;
      gesture ??= this.begin(pane, name, [down.clientX - box.left, down.clientY - box.top]);
      gesture.shift = shift;
      this.moved(gesture, node);
    };
    const lift = (/** @type {PointerEvent} */ event) => {
      if (event.pointerId !== down.pointerId) return;
      pressing.abort();
      if (gesture) this.end();
      // A wall lies over points that are worth a click.
      else if (event.type === "pointerup" && /^(wall|corner)/.test(name)) pane.view?.tap(down);
      after?.();
    };
    addEventListener("pointermove", move, { signal });
    addEventListener("pointerup", lift, { signal });
    addEventListener("pointercancel", lift, { signal });
  }

  /**
   * @param {HandlePane} pane
   * @param {string} name
   * @param {HTMLElement} node
   * @param {KeyboardEvent} event
   */
  key(pane, name, node, event) {
    const way = HANDLE_KEYS[event.key];
    if (!way || event.ctrlKey || event.metaKey || event.altKey || !pane.view?.frame) return;
    event.preventDefault();
    event.stopPropagation();
    const at = [node.offsetLeft, node.offsetTop];
    const gesture = this.gesture?.name === name ? this.gesture : this.begin(pane, name, at);
    const share = HANDLE_KEY_STEP * (event.shiftKey ? 5 : 1);
    const sizes = [gesture.frame.width, gesture.frame.height];
    gesture.shift = gesture.shift.map((x, i) => x + way[i] * share * sizes[i]);
    this.moved(gesture, node);
    clearTimeout(this.keyTimer);
    this.keyTimer = setTimeout(() => this.end(), HANDLE_KEY_REST_MS);
  }

  /**
   * @param {HandlePane} pane
   * @param {HTMLElement} layer
   * @param {PointerEvent} down
   */
  beginWall(pane, layer, down) {
    const stroke = element("div", "vip-stroke");
    layer.append(stroke);
    this.press(pane, NEW_WALL, stroke, down, () => {
      stroke.remove();
      this.arm(false);
    });
  }

  addWallAcrossCorner() {
    const pane = this.player.panes.find((each) => each.mode === "flat") ?? this.player.panes[0];
    const { width, height } = frameOf(pane);
    this.begin(pane, NEW_WALL, [0.35 * width, 0.15 * height]).shift = [0.5 * width, 0.5 * height];
    this.end();
  }

  destroy() {
    this.listening.abort();
    clearTimeout(this.keyTimer);
    delete this.player.room.host.dataset.outdated;
  }
}
