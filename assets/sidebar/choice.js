// A list to choose from, which narrows as one types.
import { Field, change, make } from "./parts.js";

/** @typedef {[value: string, words: string]} Option */

let lists = 0;

/**
 * The options that hold every typed word. One that is named exactly leads, then whole phrases.
 * @param {Option[]} options
 * @param {string} typed
 */
export function matching(options, typed) {
  const plain = (/** @type {string} */ text) => text.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "");
  const wanted = plain(typed).trim();
  const rank = (/** @type {Option} */ option) => {
    const [value, words] = option.map(plain);
    if (value === wanted || words === wanted) return 0;
    if (words.startsWith(wanted)) return 1;
    if (words.includes(` ${wanted}`)) return 2;
    return wanted.split(/\s+/).every((word) => `${words} ${value}`.includes(word)) ? 3 : Infinity;
  };
  return options.filter((option) => rank(option) < Infinity).sort((a, b) => rank(a) - rank(b));
}

export class Choice extends Field {
  /**
   * @param {PartSpec} spec
   * @param {PartStream} stream
   */
  constructor(spec, stream) {
    super(spec, stream);
    /** @type {string | null} */
    this.value = null;
    /** @type {Option[] | null} Those in the list, while it is open. */
    this.listed = null;
    this.typed = "";
    this.active = 0;
    const id = `vip-part-options-${(lists += 1)}`;
    this.list = make("div", { className: "vip-part-options", role: "listbox", popover: "manual", id });
    const input = make("input", { type: "text", role: "combobox", autocomplete: "off", spellcheck: false });
    Object.assign(input, { ariaAutoComplete: "list", ariaExpanded: "false" });
    input.setAttribute("aria-controls", id);
    this.input = input;
    this.node.append(input, this.list);
    input.onfocus = () => input.select();
    input.onclick = () => {
      if (this.listed) return this.close();
      input.select();
      this.open("");
    };
    input.oninput = () => this.open(input.value);
    input.onblur = () => this.close();
    input.onkeydown = (event) => this.pressed(event);
    this.list.onmousedown = (event) => event.preventDefault(); // the focus stays in the field
  }

  /**
   * @param {PartSpec} spec
   * @param {Stamp | null} stamp
   */
  update(spec, stamp) {
    const isSame = JSON.stringify(spec.options) === JSON.stringify(this.spec.options);
    this.value = this.take(spec, stamp);
    change(this.input, { ariaLabel: spec.label, placeholder: spec.placeholder ?? "" });
    change(this.list, { ariaLabel: spec.label });
    if (!this.listed) this.showValue();
    else if (!isSame) this.open(this.typed);
  }

  showValue() {
    const words = new Map(this.spec.options).get(this.value) ?? "";
    const isNew = this.input.value !== words;
    change(this.input, { value: words, title: words });
    // Otherwise a search that begins just now would be added to these words.
    if (isNew && this.input === document.activeElement) this.input.select();
  }

  /** @param {string} typed */
  open(typed) {
    const { input, list } = this;
    const listed = (this.listed = matching(this.spec.options, (this.typed = typed)));
    const rows = listed.map(([value, words], place) => {
      const [id, ariaSelected] = [`${list.id}-${place}`, String(value === this.value)];
      return make("div", { role: "option", id, ariaSelected, onclick: () => this.choose(value) }, words);
    });
    // A search ranks its matches, so only the whole list has headings.
    /** @type {[heading: string, size: number][] | undefined} */
    const groups = typed ? undefined : this.spec.groups;
    const grouped = groups?.map(([ariaLabel, size]) => make("div", { role: "group", ariaLabel }, ...rows.splice(0, size)));
    list.replaceChildren(...(grouped ?? rows));
    const { left, top, bottom, width } = input.getBoundingClientRect();
    const opensUp = innerHeight - bottom < Math.min(top, 200);
    Object.assign(list.style, {
      left: `${left}px`,
      top: opensUp ? "" : `${bottom + 2}px`,
      bottom: opensUp ? `${innerHeight - top + 2}px` : "",
      minWidth: `${width}px`,
      maxHeight: `${Math.min(480, (opensUp ? top : innerHeight - bottom) - 12)}px`,
    });
    list.togglePopover(true);
    input.ariaExpanded = "true";
    this.point(typed ? 0 : listed.findIndex(([value]) => value === this.value));
  }

  /** @param {number} place */
  point(place) {
    const rows = [...this.list.querySelectorAll('[role="option"]')];
    this.active = Math.max(0, Math.min(place, rows.length - 1));
    rows.forEach((row, i) => row.classList.toggle("vip-active", i === this.active));
    rows[this.active]?.scrollIntoView({ block: "nearest" });
    this.input.setAttribute("aria-activedescendant", rows[this.active]?.id ?? "");
  }

  close() {
    if (!this.listed) return;
    this.listed = null;
    if (this.list.isConnected) this.list.togglePopover(false);
    this.list.replaceChildren();
    this.input.ariaExpanded = "false";
    this.showValue();
  }

  /** @param {string} value */
  choose(value) {
    this.value = value;
    this.close();
    this.send(value);
  }

  /** @param {KeyboardEvent} event */
  pressed(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const chosen = this.listed?.[this.active];
    if (step && this.listed) this.point(this.active + step);
    else if (step) this.open("");
    else if (event.key === "Enter" && chosen) this.choose(chosen[0]);
    else if (event.key === "Escape" && this.listed) this.close();
    else return;
    event.preventDefault();
    event.stopPropagation();
  }
}
