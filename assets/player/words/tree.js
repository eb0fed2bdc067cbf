// The search tree. Node i is box i of its layer, and pointing at either lights up both.
import { element, freshContext } from "../base/dom.js";
import { itemsOn } from "../marks/groups.js";
import { withAlpha } from "../base/look.js";
import { entryOf } from "../marks/picture.js";

const TREE_MARGIN = 6;
const MOST_REDRAWN = 3000; // nodes; a larger tree grows into the places that it has at the end

/** Places from 0 to 1: leaves evenly across, each parent over the middle of its leaves. */
function treeLayout(parents) {
  const children = Map.groupBy(parents.keys(), (node) => parents[node]);
  const order = [...(children.get(-1) ?? [])];
  for (const node of order) order.push(...(children.get(node) ?? []));
  const [leaves, left, depth] = [0, 0, 0].map(() => new Float32Array(parents.length));
  let total = 0;
  for (const node of order.toReversed()) {
    leaves[node] ||= 1;
    if (parents[node] >= 0) leaves[parents[node]] += leaves[node];
    else total += leaves[node];
  }
  const taken = new Map();
  for (const node of order) {
    const parent = parents[node];
    left[node] = taken.get(parent) ?? left[parent] ?? 0;
    taken.set(parent, left[node] + leaves[node]);
    depth[node] = parent < 0 ? 0 : depth[parent] + 1;
  }
  const deepest = depth.reduce((a, b) => Math.max(a, b), 1);
  return { xs: left.map((x, i) => (x + leaves[i] / 2) / total), ys: depth.map((y) => y / deepest) };
}

export class TreeView {
  constructor(pane) {
    Object.assign(this, { pane, parents: pane.picture.tree.parents, marks: pane.treeMarks });
    [this.edges, this.nodes] = [element("canvas"), element("canvas")];
    this.area = element("div", "vip-tree-area", this.edges, this.nodes);
    const key = element("span", "vip-scale", "a fork is a split, and a dot is still open");
    this.head = element("button", "vip-spark-head", element("b", "", "Search tree"), key);
    this.node = element("div", "vip-tree", this.head, this.area);
    this.area.onpointermove = (event) => pane.link(this.nodeAt(event));
    this.area.onpointerleave = () => pane.link(null);
    this.area.onclick = (event) => pane.pin(this.nodeAt(event));
  }

  measure() {
    const { clientWidth, clientHeight } = this.area;
    if (clientWidth !== this.width || clientHeight !== this.height) this.grownTo = Infinity;
    [this.width, this.height] = [clientWidth, clientHeight];
  }

  /** Spreads the nodes that there are so far over the whole area. */
  spread(frame) {
    const born = this.parents.findLastIndex((_, node) => entryOf(this.marks.first, node) <= frame) + 1;
    const count = born > MOST_REDRAWN ? this.parents.length : born;
    if (count === this.xs?.length) return;
    Object.assign(this, treeLayout(this.parents.subarray(0, count)), { grownTo: Infinity });
  }

  x(node) {
    return TREE_MARGIN + this.xs[node] * (this.width - 2 * TREE_MARGIN);
  }

  y(node) {
    return TREE_MARGIN + this.ys[node] * (this.height - 2 * TREE_MARGIN);
  }

  nodeAt({ offsetX, offsetY }) {
    let [best, least] = [null, 12];
    for (const node of this.xs?.keys() ?? []) {
      if (entryOf(this.marks.first, node) > this.pane.frame) continue;
      const distance = Math.hypot(this.x(node) - offsetX, this.y(node) - offsetY);
      if (distance < least) [best, least] = [node, distance];
    }
    return best;
  }

  edge(context, node) {
    if (this.parents[node] < 0) return;
    context.moveTo(this.x(this.parents[node]), this.y(this.parents[node]));
    context.lineTo(this.x(node), this.y(node));
  }

  /** Going forward, only the new edges are drawn. */
  grow(frame) {
    if (frame < this.grownTo) {
      freshContext(this.edges, this.width, this.height);
      this.grownTo = -1;
    }
    const context = this.edges.getContext("2d");
    context.strokeStyle = withAlpha(this.pane.look.ink, 0.5);
    context.lineWidth = this.xs.length > 500 ? 0.5 : 1;
    context.beginPath();
    for (let node = 0; node < this.xs.length; node++) {
      const born = entryOf(this.marks.first, node);
      if (born > this.grownTo && born <= frame) this.edge(context, node);
    }
    context.stroke();
    this.grownTo = frame;
  }

  update(frame) {
    const { look, highlight } = this.pane;
    if (!this.height) return;
    this.spread(frame);
    this.grow(frame);
    const context = freshContext(this.nodes, this.width, this.height);
    const [style, size] = [look.style(this.marks.style), this.xs.length > 500 ? 3 : 6];
    // In a large tree most open nodes share a spot with another, and one of them will do.
    const taken = new Uint8Array(this.width * this.height);
    const spot = (pixels) => size * Math.floor(pixels / size);
    let colour;
    for (const item of itemsOn(this.marks, frame)) {
      const [x, y] = [this.x(item.index), this.y(item.index)];
      const at = spot(y) * this.width + spot(x);
      if (taken[at]) continue;
      taken[at] = 1;
      const own = look.colourOf(item, style);
      if (own !== colour) context.fillStyle = colour = own;
      context.fillRect(Math.round(x - size / 2), Math.round(y - size / 2), size, size);
    }
    if (highlight === null) return;
    context.strokeStyle = look.style("linked").colour;
    context.lineWidth = 2;
    context.beginPath();
    context.arc(this.x(highlight), this.y(highlight), 4.5, 0, 2 * Math.PI);
    for (let node = highlight; node >= 0; node = this.parents[node]) this.edge(context, node);
    context.stroke();
  }
}
