// Small pieces that the sidebar's controls are made of.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {...(Node | string)} children
 */
export function make(tag, properties, ...children) {
  const node = document.createElement(tag);
  Object.assign(node, properties);
  node.append(...children);
  return node;
}

/**
 * A button that shows one of the icons that Streamlit ships.
 * @param {string} icon
 * @param {string} label
 * @param {() => void} onclick
 */
export function iconButton(icon, label, onclick) {
  const className = "vip-icon";
  return make("button", { type: "button", className, title: label, ariaLabel: label, onclick }, icon);
}

/**
 * A symbol such as δ_{min}, with its subscripts and powers set.
 * @param {string} text
 */
export function typesetSymbol(text) {
  const pieces = text.split(/([_^](?:\{[^}]*\}|\w+|.))/u).map((piece, place) => {
    if (place % 2 === 0) return piece;
    return make(piece[0] === "_" ? "sub" : "sup", {}, piece.slice(1).replace(/[{}]/g, ""));
  });
  return make("span", { className: "vip-control-symbol" }, ...pieces);
}

/**
 * Sets only the properties that differ, since a part is updated with every drawing of the page.
 * @template {object} Target
 * @param {Target} node
 * @param {Partial<Target>} properties
 */
export function change(node, properties) {
  for (const name in properties) {
    if (node[name] !== properties[name]) Object.assign(node, { [name]: properties[name] });
  }
}

/**
 * Writes the server's text into a field. Text that was selected whole stays so: the user is about
 * to replace it, and would otherwise type onto its end.
 * @param {HTMLInputElement | HTMLTextAreaElement} field
 * @param {string} text
 */
export function showText(field, text) {
  if (field.value === text) return;
  const { selectionStart: start, selectionEnd: end } = field;
  const isWhole = start === 0 && end === field.value.length;
  field.value = text;
  if (field === document.activeElement) field.setSelectionRange(isWhole ? 0 : end, isWhole ? text.length : end);
}

/**
 * Keeps what is typed in a field, and sends it when the field is left, or on Enter or Esc.
 * In a text area Enter needs Ctrl.
 * @param {HTMLElement} node
 * @param {PartStream} stream
 * @param {string} key
 * @param {() => Edit} present
 */
export function listenForTyping(node, stream, key, present) {
  const finish = () => key in stream.kept.unfinished && stream.held !== key && stream.send();
  node.addEventListener("input", () => stream.type(key, present()));
  node.addEventListener("blur", finish);
  node.addEventListener("keydown", (event) => {
    const isEnter = event.key === "Enter" && !event.isComposing;
    const applies = node instanceof HTMLInputElement || event.ctrlKey || event.metaKey;
    if (event.key === "Escape" || (isEnter && applies)) finish();
  });
}

/** What every field has: a label, and the edit that it sends. */
export class Field {
  /**
   * @param {PartSpec} spec
   * @param {PartStream} stream
   */
  constructor(spec, stream) {
    this.spec = spec;
    this.stream = stream;
    this.label = make("div", { className: "vip-part-label" });
    this.node = make("div", { className: `vip-field vip-field-${spec.type}` }, this.label);
  }

  /**
   * Takes the server's description, and gives the value to show: the user's, while that is newer.
   * @param {PartSpec} spec
   * @param {Stamp | null} stamp
   */
  take(spec, stamp) {
    this.spec = spec;
    change(this.label, { textContent: spec.label, title: spec.help ?? "", hidden: !!spec.is_unlabelled });
    return (this.stream.unanswered(spec.key, stamp) ?? spec).value;
  }

  /** @param {unknown} value */
  send(value) {
    this.stream.send({ ...this.spec.edit, value }, { field: this.spec.key, opens: this.spec.opens });
  }
}
