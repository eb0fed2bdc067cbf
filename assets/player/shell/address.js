// Keeps the step and the mode in the page's address, so that a link can hold them.

const ADDRESS_MS = 350;

function writeAddress({ options, node, page, memory, panes }) {
  if (!options?.keepInUrl || options.live || !node.offsetParent || location.pathname !== page) return;
  const url = new URL(location.href);
  const wanted = Object.entries({ step: String(memory.position), mode: panes[0].mode });
  if (wanted.every(([name, value]) => url.searchParams.get(name) === value)) return;
  wanted.forEach(([name, value]) => url.searchParams.set(name, value));
  history.replaceState(history.state, "", url);
}

/** On a timer: Streamlit rewrites the address too, and browsers limit how often it may change. */
export function keepAddress(player) {
  return setInterval(() => writeAddress(player), ADDRESS_MS);
}
