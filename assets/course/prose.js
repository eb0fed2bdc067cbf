// Builds the words and formulas of a lesson from their tree, so that no text is parsed as HTML.

const MATHML = "http://www.w3.org/1998/Math/MathML";

/**
 * @param {ProseNode[]} nodes
 * @returns {(Element | string)[]}
 */
export function built(nodes, isFormula = false) {
  return nodes.map((node) => {
    if (typeof node === "string") return node;
    const [tag, attributes, children] = node;
    const isMath = isFormula || tag === "math";
    const made = isMath ? document.createElementNS(MATHML, tag) : document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.append(...built(children, isMath));
    return made;
  });
}
