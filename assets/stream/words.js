// While the picture is ahead of the page, HTML from the route stands in for the page's live words.

/** @type {WeakMap<Element, string>} */
const standing = new WeakMap();

/** The containers of live words, by their keys. */
function livePlaces() {
  const found = /** @type {HTMLElement[]} */ ([
    ...document.querySelectorAll('.stVerticalBlock[class*="st-key-live-"]'),
  ]);
  return new Map(found.map((node) => [/st-key-live-(\S+)/.exec(node.className)?.[1] ?? "", node]));
}

/**
 * @param {Record<string, string>} words The server's HTML, in which users' text is escaped.
 * @param {string[]} unchanged The parts of the page that are true of the new state too.
 * @returns Whether some words have no place on the page, and whether some place got none.
 */
export function standIn(words, unchanged) {
  const places = livePlaces();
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
  for (const place of document.getElementsByClassName("st-key-depending")) {
    const digest = place.querySelector("[data-depends-on]")?.getAttribute("data-depends-on");
    place.toggleAttribute("data-unchanged", unchanged.includes(digest ?? ""));
  }
  return {
    unplaced: Object.keys(words).some((key) => !places.has(key)),
    unfilled: [...places.keys()].some((key) => !(key in words)),
  };
}
