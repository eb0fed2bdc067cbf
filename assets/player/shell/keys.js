// The keyboard goes to the player last pointed at, unless a field or a widget needs the key.

const KEY_ACTIONS = {
  " ": "play",
  ArrowLeft: "back",
  ArrowRight: "forward",
  Home: "first",
  End: "last",
};
const TAKES_KEYS =
  "input, textarea, select, [contenteditable], [role=slider], [role=tab], [role=grid], " +
  "[role=listbox], [role=radio], [role=menu], [role=dialog], canvas[tabindex]";
const listeningPlayers = [];

function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const player = listeningPlayers.find((each) => each.node.offsetParent && each.timeline?.last);
  const action = event.key === "ArrowRight" && event.shiftKey ? "event" : KEY_ACTIONS[event.key];
  if (!player || !action) return;
  const { target } = event;
  const within = player.node.contains(target);
  if (target !== player.controls.slider && target.closest?.(TAKES_KEYS)) return;
  if (action === "play" && target.closest?.("button, a, summary")) return;
  if ((action === "first" || action === "last") && !within) return;
  event.preventDefault();
  player.act(action);
}

export function stopKeys(player) {
  const index = listeningPlayers.indexOf(player);
  if (index >= 0) listeningPlayers.splice(index, 1);
}

export function listenForKeys(player) {
  const { node } = player;
  document.addEventListener("keydown", onKey);
  listeningPlayers.push(player);
  node.tabIndex = -1;
  node.onpointerenter = () => {
    stopKeys(player);
    listeningPlayers.unshift(player);
  };
  // After a click the space bar should play, not press the same button again or type in a field.
  const takeFocus = (event) => {
    if (event.target.closest("button")) event.preventDefault();
    if (!event.target.closest("input, select")) node.focus({ preventScroll: true });
  };
  node.addEventListener("mousedown", takeFocus, true);
}
