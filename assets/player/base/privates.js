// Plotly has no public way to ask where its axes or its camera are, so the player reads private
// fields. Every such read goes through here, and a Plotly that lacks one is reported at once.

/**
 * @param {any} owner A plot, or something read from one.
 * @param {string} path The field's names, joined by dots, as in "_fullLayout.xaxis._length".
 * @returns {any}
 */
export function privateField(owner, path) {
  const value = path.split(".").reduce((part, name) => part?.[name], owner);
  if (value !== undefined && value !== null) return value;
  throw new Error(
    `This version of Plotly has no "${path}", which the player needs. ` +
      "Install the version that requirements.txt asks for.",
  );
}

/**
 * A flat plot's axis: the values at its ends, and its place and length in pixels.
 * @param {HTMLElement} plot
 * @param {"xaxis" | "yaxis"} name
 * @returns {{ range: number[], offset: number, length: number }}
 */
export function axisOf(plot, name) {
  const read = (/** @type {string} */ field) => privateField(plot, `_fullLayout.${name}.${field}`);
  return { range: read("range").slice(), offset: read("_offset"), length: read("_length") };
}
