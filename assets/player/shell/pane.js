// One picture of the player: its frame, the movement towards it, and the view that draws it.
import { clamp, element } from "../base/dom.js";
import { DrawingView } from "../drawing/drawing.js";
import { FlatView } from "../flat/flat.js";
import { placesOn } from "../marks/groups.js";
import { typeset } from "../base/mathtext.js";
import { Notes } from "../words/notes.js";
import { fromPlane, readPicture } from "../marks/picture.js";
import { zoomOnlyWithCtrl } from "../base/plot.js";
import { hasSameBackdrop } from "./repeats.js";
import { SolidView } from "../space/solid.js";
import { Terrain } from "../marks/terrain.js";

const DEFORMATION_MS = 600;
const NO_MODIFICATIONS = [];

function eased(now, began, duration) {
  const share = duration > 0 ? clamp((now - began) / duration, 0, 1) : 1;
  return share * share * (3 - 2 * share);
}

export class Pane {
  constructor(player, index) {
    Object.assign(this, { player, index });
    this.notes = new Notes(this);
    this.head = element("div", "vip-head");
    this.tip = element("div", "vip-tip");
    this.tip.hidden = true;
    this.stage = element("div", "vip-stage", this.tip);
    this.caption = element("div", "vip-caption");
    this.node = element("div", "vip-pane", this.head, this.stage, this.caption);
    zoomOnlyWithCtrl(this.stage);
  }

  load(panel) {
    if (this.picture?.digest === panel.digest) return;
    const picture = readPicture(panel);
    if (!hasSameBackdrop(picture, this.picture)) this.backdropVersion = picture.digest;
    this.picture = picture;
    this.terrain = picture.terrain && new Terrain(picture);
    this.treeMarks = picture.marks.find((marks) => marks.label === picture.tree?.layer);
    this.highlight = this.pinned = this.frame = this.relief = null;
    this.stage.setAttribute("role", picture.drawing ? "group" : "img");
    this.stage.ariaLabel = `${picture.title} ${picture.caption}`.trim() || "Picture of the problem";
  }

  /** A small picture beside a large one has smaller marks. */
  get look() {
    const { look, main, panes } = this.player;
    return main && main !== this ? look.reduced(panes.length > 2 ? 0.6 : 0.8) : look;
  }

  /** The zoom and the camera, which pictures of the same world share. */
  get sight() {
    return this.player.memory.sights.get(this.picture.world) ?? {};
  }

  /** The box that this step is about, or null for the whole picture. */
  get action() {
    return this.picture.frames[this.frame]?.action ?? null;
  }

  get canFollow() {
    return ["flat", "space"].includes(this.mode) && this.picture.frames.some((frame) => frame.action);
  }

  get follows() {
    return this.player.memory.follows && this.canFollow;
  }

  get hasSurface() {
    return this.picture.kind === "map" && !!this.terrain;
  }

  get mode() {
    if (this.hasSurface) return this.player.memory.mode;
    return this.picture.mode === "surface" ? "flat" : this.picture.mode;
  }

  shows({ label, marks }) {
    return this.player.memory.shown.get(label) ?? !marks?.hidden;
  }

  /** Applies the bench's values, if there is one, to every hump and tunnel. */
  reshape(bench) {
    this.modifications = this.picture.modifications.map((each) => ({
      ...each,
      ...(bench && each.rho_t > 0 && { eps_t: bench.eps_t, rho_t: bench.rho_t }),
      ...(bench && each.rho_h > 0 && { alpha_h: bench.alpha_h, rho_h: bench.rho_h }),
    }));
    this.inForce = null;
  }

  /** Moves to a frame. Points glide there for `duration` milliseconds; 0 is a jump. */
  goTo(frame, duration) {
    const now = performance.now();
    const glides = duration > 0 && this.frame !== null && frame !== this.frame;
    const places = glides ? placesOn(this.picture, this.frame) : new Map();
    this.glide = {
      from: this.frame,
      places,
      began: now,
      duration: places.size || this.follows || (glides && this.picture.drawing) ? duration : 0,
      blend: 1,
    };
    this.frame = frame;

    const count = this.picture.frames[frame]?.modifications ?? Infinity;
    if (this.inForce?.length !== Math.min(count, this.modifications.length)) {
      this.inForce = count ? this.modifications.slice(0, count) : NO_MODIFICATIONS;
    }
    const to = this.player.memory.original ? NO_MODIFICATIONS : this.inForce;
    if (to !== this.relief?.to) {
      const from = this.relief?.to ?? to;
      const blend = duration > 0 && from !== to && this.terrain ? 0 : 1;
      this.relief = { from, to, began: now, blend };
    }
    this.tip.hidden = true;
  }

  /** Chooses the view and fits it to the space there is. */
  async arrange() {
    const Landscape = this.mode === "surface" || this.mode === "space" ? SolidView : FlatView;
    const Kind = this.picture.drawing ? DrawingView : Landscape;
    if (!(this.view instanceof Kind)) {
      this.release();
      this.view = new Kind(this);
      this.stage.prepend(this.view.node);
    }
    this.node.dataset.mode = this.mode;
    await this.view.arrange();
  }

  /** Draws the present moment, and says whether anything is still moving. */
  draw(now) {
    const { glide, relief } = this;
    glide.blend = eased(now, glide.began, glide.duration);
    if (relief.blend < 1) {
      this.relief = { ...relief, blend: eased(now, relief.began, DEFORMATION_MS) };
    }
    this.view.draw();
    this.notes.update();
    this.node.dataset.frame = this.frame;
    return glide.blend < 1 || this.relief.blend < 1;
  }

  looked(change) {
    this.player.share(this, { ...this.sight, ...change });
  }

  hover(pointer) {
    this.tip.hidden = !pointer?.text;
    this.link(this.treeNode(pointer?.found));
    if (this.tip.hidden) return;
    this.tip.replaceChildren(...typeset(pointer.text));
    const box = this.stage.getBoundingClientRect();
    const [x, y] = [pointer.event.clientX - box.left, pointer.event.clientY - box.top];
    const left = clamp(x + 14, 0, Math.max(box.width - this.tip.offsetWidth, 0));
    const top =
      y + 18 + this.tip.offsetHeight > box.height ? y - 12 - this.tip.offsetHeight : y + 18;
    this.tip.style.transform = `translate(${left}px, ${top}px)`;
  }

  treeNode(found) {
    return this.treeMarks && found?.group.marks === this.treeMarks ? found.item.index : null;
  }

  /** Lights up a node of the search tree with its box. With none, the pinned one returns. */
  link(node) {
    const highlight = node ?? this.pinned;
    if (highlight === this.highlight) return;
    this.highlight = highlight;
    this.node.dataset.linked = highlight ?? "";
    this.player.invalidate(this);
  }

  pin(node) {
    this.pinned = node === this.pinned ? null : node;
    this.link(node);
  }

  /** The place in the answer of the solution whose star is at a point, or -1. */
  listedAt(point) {
    const { picture, player } = this;
    if (!player.options.hasAnswer || !point || (this.index && !picture.is_beside)) return -1;
    const isNear = (x, i) => Math.abs(x - point[i]) < 1e-3 * (picture.high[i] - picture.low[i]);
    return picture.choices.findIndex(({ at }) => at.every(isNear));
  }

  tapped(at, found) {
    const listed = found?.group.kind === "points" ? this.listedAt((found.item.source ?? found.item).points[0]) : -1;
    if (listed >= 0) return this.player.chooseSolution(listed === this.player.memory.chosen ? null : listed);
    if (this.treeMarks) this.pin(this.treeNode(found));
    if (at && this.player.options.clickable) {
      this.player.report("click", this, { point: fromPlane(this.picture, at) });
    }
  }

  release() {
    if (!this.view) return;
    if (this.view.plot) this.player.Plotly.purge(this.view.plot);
    this.view.node.remove();
    this.view = null;
  }
}
