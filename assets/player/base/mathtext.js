// Typesets the $…$ markup of vipcore/solvers/loop.py. It builds elements, and never parses HTML.
import { element, literal } from "./dom.js";

/**
 * One letter, word, number or sign, with the subscripts and superscripts attached to it.
 * @typedef {{ base: string, scripts: { tag: string, atoms: Atom[] }[] }} Atom
 */

const MATH_SPAN = /\\\$|\$((?:\\\$|[^$])+)\$/g;
// Two Latin letters are a product, as in "Mx". Three or more are a word, as in "min".
const MATH_TOKEN = /^(?:[A-Za-z]{3,}(?!\p{M})|ln\b|if\b|or\b|\d+(?:[.,]\d+)*(?:e[-−+]?\d+)?|.\p{M}*)/su;
const MATH_LETTER = /^[A-Za-zα-ωϑϕϵℓ]\p{M}*$/u;
const MATH_ACCENTS = new Map([
  ["\u0304", "ˉ"],
  ["\u0302", "ˆ"],
  ["\u0303", "˜"],
]);
const POINT = /(\([-+−\d.e]+(?:, [-+−\d.e]+){1,2}\))/; // of two or three coordinates
const POINT_OR_POWER = new RegExp(`(${POINT.source.slice(1, -1)}|[\\d.]+e-\\d+)`);
const LONGEST_UNBROKEN = 16; // characters; a longer formula may be broken across lines

/**
 * The pieces of a text, with the formulas at the odd places.
 * @param {string} markup
 */
function mathPieces(markup) {
  const pieces = [""];
  let done = 0;
  for (const match of markup.matchAll(MATH_SPAN)) {
    pieces[pieces.length - 1] += markup.slice(done, match.index) + (match[1] ? "" : "$");
    if (match[1]) pieces.push(match[1].replaceAll("\\$", "$"), "");
    done = match.index + match[0].length;
  }
  pieces[pieces.length - 1] += markup.slice(done);
  return pieces;
}

/**
 * The length of the {group} or single character that `text` begins with.
 * @param {string} text
 */
function scriptLength(text) {
  if (text[0] !== "{") return /^.\p{M}*/su.exec(text)?.[0].length ?? 0;
  for (let i = 0, depth = 0; i < text.length; i++) {
    depth += Number(text[i] === "{") - Number(text[i] === "}");
    if (!depth) return i + 1;
  }
  return 1;
}

/**
 * @param {string} formula
 * @returns {Atom[]}
 */
function mathAtoms(formula) {
  /** @type {Atom[]} */
  const atoms = [];
  for (let rest = formula.normalize("NFD").replace(/[^A-Za-z]\p{M}+/gu, (sign) => sign.normalize()); rest; ) {
    const previous = atoms.at(-1);
    if (previous && /^[_^]./su.test(rest)) {
      const script = rest.slice(1, 1 + scriptLength(rest.slice(1)));
      const inner = script.length > 1 && script[0] === "{" ? script.slice(1, -1) : script;
      previous.scripts.push({ tag: rest[0] === "_" ? "sub" : "sup", atoms: mathAtoms(inner) });
      rest = rest.slice(1 + script.length);
    } else {
      const base = MATH_TOKEN.exec(rest)?.[0] ?? rest;
      atoms.push({ base, scripts: [] });
      rest = rest.slice(base.length);
    }
  }
  return atoms;
}

/**
 * One spelling for `x_k` and `x_{k}`, by which symbols are looked up.
 * @param {Atom[]} atoms
 * @returns {string}
 */
function spellingOf(atoms) {
  const script = (/** @type {Atom["scripts"][0]} */ { tag, atoms }) =>
    `${tag === "sub" ? "_" : "^"}{${spellingOf(atoms)}}`;
  return atoms.map(({ base, scripts }) => base + scripts.map(script).join("")).join("");
}

/** The symbols of one method, which typesets texts so that each symbol carries its definition. */
export class Notation {
  /** @param {Record<string, string>} symbols */
  constructor(symbols = {}) {
    /** @type {Map<string, { symbol: string, meaning: string }>} */
    this.entries = new Map();
    this.longest = 1;
    for (const [symbol, meaning] of Object.entries(symbols)) {
      const atoms = mathAtoms(symbol);
      this.entries.set(spellingOf(atoms), { symbol, meaning });
      this.longest = Math.max(this.longest, atoms.length);
    }
  }

  /**
   * The longest symbol that the atoms begin with. Failing that, `x_{k+1}` is explained as `x`.
   * @param {Atom[]} atoms
   */
  lookUp(atoms) {
    for (let count = Math.min(this.longest, atoms.length); count > 0; count--) {
      const entry = this.entries.get(spellingOf(atoms.slice(0, count)));
      if (entry) return { entry, count };
    }
    const { base, scripts } = atoms[0];
    const shorter = [scripts.slice(0, 1), []].map((some) => spellingOf([{ base, scripts: some }]));
    return { entry: shorter.map((key) => this.entries.get(key)).find(Boolean), count: 1 };
  }

  /**
   * @param {string} markup
   * @returns {(Node | string)[]}
   */
  typeset(markup) {
    const met = new Set();
    return mathPieces(markup).flatMap((piece, place) => {
      if (place % 2 === 0) return withWholePoints(piece);
      const formula = element("span", "vip-math");
      formula.classList.toggle("vip-unbroken", piece.replace(POINT, "p").length <= LONGEST_UNBROKEN);
      for (const atoms = mathAtoms(piece.replace(/(?<!e)-(?=\d)/g, "−")); atoms.length; ) {
        const { entry, count } = this.lookUp(atoms);
        const nodes = atoms.splice(0, count).flatMap(atomNodes);
        if (!entry) {
          formula.append(...nodes);
          continue;
        }
        const symbol = element("span", "vip-symbol", ...nodes);
        Object.assign(symbol.dataset, entry);
        symbol.ariaDescription = plainText(entry.meaning);
        // The Tab key stops at each symbol once in a text.
        symbol.tabIndex = met.has(entry) ? -1 : 0;
        met.add(entry);
        formula.append(symbol);
      }
      return formula;
    });
  }
}

/**
 * Plain text, in which no line ends between the coordinates of a point, or within 1e-10.
 * @param {string} text
 * @returns {(Node | string)[]}
 */
function withWholePoints(text) {
  return text.split(POINT_OR_POWER).map((part, i) => (i % 2 ? element("span", "vip-unbroken", part) : part));
}

/**
 * @param {Atom} atom
 * @returns {(Node | string)[]}
 */
function atomNodes({ base, scripts }) {
  const attached = scripts.map(({ tag, atoms }) => element(tag, "", ...atoms.flatMap(atomNodes)));
  return [MATH_LETTER.test(base) ? letterNode(base) : base, ...attached];
}

/** @param {string} letter With its accent, if it has one. */
function letterNode(letter) {
  const accent = MATH_ACCENTS.get(letter.slice(1));
  if (!accent) return element("var", "", letter);
  const node = element("var", /[A-Zbdfhkltβδζθλξ]/.test(letter) ? "vip-tall" : "", letter[0]);
  node.dataset.accent = accent;
  node.append(element("span", "vip-unseen", letter.slice(1))); // for copying and screen readers
  return node;
}

/**
 * Markup as elements, without definitions.
 * @param {string} markup
 */
export function typeset(markup) {
  return new Notation().typeset(markup);
}

/**
 * Markup for a place that takes only text, such as a button's hint.
 * @param {string} markup
 */
export function plainText(markup) {
  const plain = (/** @type {string} */ formula) => formula.replace(/([_^])\{([^{}]*)\}/g, "$1$2");
  return mathPieces(markup)
    .map((piece, place) => (place % 2 ? plain(piece) : piece))
    .join("");
}

/**
 * Markup in the few tags that Plotly reads. Everything else in it stays text.
 * @param {string} markup
 */
export function plotlyText(markup) {
  /** @type {(atom: Atom) => string} */
  const tagged = ({ base, scripts }) =>
    literal(base) +
    scripts.map(({ tag, atoms }) => `<${tag}>${atoms.map(tagged).join("")}</${tag}>`).join("");
  return mathPieces(markup)
    .map((piece, place) => (place % 2 ? mathAtoms(piece).map(tagged).join("") : literal(piece)))
    .join("");
}
