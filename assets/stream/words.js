// While the picture is ahead of the page, HTML from the route stands in for the page's live words.

/** @type {WeakMap<Element, string>} */
const standing = new WeakMap();

/**
 * The containers whose keys begin with a prefix, by the rest of their keys.
 * @param {string} prefix
 */
function containers(prefix) {
  const pattern = new RegExp(`st-key-${prefix}-(\\S+)`);
  const found = /** @type {HTMLElement[]} */ ([
    ...document.querySelectorAll(`.stVerticalBlock[class*="st-key-${prefix}-"]`),
  ]);
  return new Map(found.map((node) => [pattern.exec(node.className)?.[1] ?? "", node]));
}

/**
 * @param {Record<string, string>} words The server's HTML, in which users' text is escaped.
 * @param {string[]} unchanged The parts of the page that are true of the new state too.
 * @returns Whether some words have no place on the page, and whether some place got none.
 */
export function standIn(words, unchanged) {
  const places = containers("live");
  for (const [key, place] of places) {
    if (standing.get(place) === words[key]) continue;
    standing.set(place, words[key]);
    place.querySelector(":scope > .vip-stand-in")?.remove();
    place.toggleAttribute("data-stood-in", key in words);
    if (!(key in words)) continue;
    const node = Object.assign(document.createElement("div"), { className: "vip-stand-in" });
    node.append(...new DOMParser().parseFromString(words[key], "text/html").body.childNodes);
    place.append(node);
  }
  for (const [key, place] of containers("same")) {
    place.toggleAttribute("data-unchanged", unchanged.includes(key));
  }
  return {
    unplaced: Object.keys(words).some((key) => !places.has(key)),
    unfilled: [...places.keys()].some((key) => !(key in words)),
  };
}
