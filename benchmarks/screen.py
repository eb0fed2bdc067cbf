"""Counts the words and the controls in view on the first screen, at 1366×768.

python -m benchmarks.screen [ADDRESS]    # by default, a server of this checkout
"""

import sys
from contextlib import nullcontext

from tests.browser.harness import chromium, settle, streamlit_server, watched_page

# A word is a run of two letters or more outside a formula. A control is whatever takes a click or
# a key, disabled or not, but for the handles and charts within the picture and its notes.
COUNT = """() => {
  const isSeen = (node, box) => {
    const [x, y] = [box.x + box.width / 2, box.y + box.height / 2];
    if (!box.width || x < 0 || y < 0 || x > innerWidth || y > innerHeight) return false;
    for (let part = node; part; part = part.parentElement) {
      const { top, bottom } = part.getBoundingClientRect();
      const clips = getComputedStyle(part).overflowY !== "visible" && bottom > top;
      if (clips && (y < top || y > bottom)) return false;
    }
    // The sidebar's last row sticks to the window, and covers what is scrolled beneath it.
    let cover = document.elementFromPoint(x, y);
    for (; cover && !cover.contains(node); cover = cover.parentElement) {
      if (getComputedStyle(cover).position === "sticky") return false;
    }
    return node.checkVisibility({ visibilityProperty: true, opacityProperty: true });
  };
  const WORD = /\\p{L}[\\p{L}'’-]+/gu;
  const words = [];
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    const { currentNode: text } = texts;
    const node = text.parentElement;
    const isIcon = getComputedStyle(node).fontFamily.includes("Material");
    if (isIcon || node.closest(".katex-mathml, .vip-math, .mop, textarea, option")) continue;
    for (const word of text.data.matchAll(WORD)) {
      const range = new Range();
      range.setStart(text, word.index);
      range.setEnd(text, word.index + word[0].length);
      if (isSeen(node, range.getBoundingClientRect())) words.push(word[0]);
    }
  }
  const kinds = "button, input, select, textarea, summary, a[href], .stTooltipHoverTarget";
  const controls = [...document.querySelectorAll(kinds)]
    .filter((node) => !node.matches("[data-handle], .vip-opened *") && !node.querySelector(kinds))
    .filter((node) => isSeen(node, node.getBoundingClientRect()));
  for (const node of controls.filter((each) => each.matches("input[role=combobox], select"))) {
    words.push(...((node.selectedOptions?.[0].text ?? node.value).match(WORD) ?? []));
  }
  return { words, controls: controls.map((it) => it.ariaLabel || it.innerText || it.tagName) };
}"""


def main() -> None:
    server = nullcontext(sys.argv[1]) if sys.argv[1:] else streamlit_server()
    with server as address, chromium() as browser, watched_page(browser) as page:
        page.goto(address)
        settle(page)
        for noun, found in page.evaluate(COUNT).items():
            print(f"{len(found)} {noun}: {' | '.join(found)}")


if __name__ == "__main__":
    main()
