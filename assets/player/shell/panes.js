// Several pictures share the stage. One is large and has the side column for its loop and words,
// and the others stand small at the top of that column. On request they are all of one size.
import { element } from "../base/dom.js";
import { landscapeRamp } from "../words/legend.js";

/**
 * The picture that the side column speaks of, or null if all are of one size.
 * @param {StagePlayer} player
 * @returns {StagePane | null}
 */
export function mainPane({ panes, memory, room }) {
  if (panes.length === 1) return panes[0];
  if (panes[1].picture.is_beside) return panes[room.isStacked ? 0 : (memory.enlarged ?? 0)] ?? panes[0];
  if (memory.enlarged === null || room.isStacked) return null;
  return panes[memory.enlarged] ?? panes[0];
}

/**
 * A picture's name, with the button that changes its size.
 * @param {StagePane} pane
 */
function paneTitle(pane) {
  const { player, picture } = pane;
  const isMain = pane === player.main;
  if (isMain && player.runs.length === 1) return element("div");
  const button = element("button", "vip-resize", isMain ? "Equal sizes" : "Enlarge");
  button.dataset.action = isMain ? "equal" : "enlarge";
  button.onclick = () => {
    player.memory.enlarged = isMain ? null : pane.index;
    player.build();
  };
  const title = picture.drawing && player.runs.length === 1 ? "Model" : picture.title;
  const name = Object.assign(element("b", "", title), { title });
  return element("div", "vip-name", name, button);
}

/**
 * The colour scale that stands over a picture. That of the large one is in the legend.
 * @param {StagePane} pane
 * @returns {HTMLElement[]}
 */
export function ownRamp(pane) {
  const { main } = pane.player;
  return pane === main || (main && main.picture.frames.length) ? [] : landscapeRamp(pane);
}

/**
 * Puts each picture and its words in their places.
 * @param {StagePlayer} player
 */
export function placePanes(player) {
  const { panes, main, grid, side, others, node } = player;
  const small = main ? panes.filter((pane) => pane !== main) : [];
  /** @type {(parent: HTMLElement, nodes: HTMLElement[]) => void} */
  const fill = (parent, nodes) => {
    // Moving an element would take the pointer or the focus from a handle on it.
    const isFilled = nodes.every((each, i) => each === parent.children[i]);
    if (!isFilled || nodes.length < parent.children.length) parent.replaceChildren(...nodes);
  };
  const nodesOf = (/** @type {StagePane[]} */ some) => some.map((pane) => pane.node);
  fill(grid, nodesOf(main ? [main] : panes));
  fill(others, nodesOf(small));
  for (const pane of panes) {
    pane.head.replaceChildren(...(panes.length > 1 ? [paneTitle(pane), ...ownRamp(pane)] : []));
    if (pane !== main) pane.node.append(pane.notes.node);
  }
  const kept = [others, ...(main ? [main.notes.node, player.caption] : [])];
  for (const old of [...side.children]) if (!kept.some((each) => each === old)) old.remove();
  if (main && main.notes.node.parentNode !== side) others.after(main.notes.node);
  side.hidden = !main;
  others.hidden = !small.length;
  node.dataset.others = String(small.length);
}
