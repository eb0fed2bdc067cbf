// The tables beside a drawing.
import { element, setText } from "../base/dom.js";
import { rowOf, textsOf } from "./states.js";

export class Tables {
  /** @param {(keys: string[] | null) => void} light Called with the keys of the row pointed at. */
  constructor(light) {
    this.node = element("div", "vip-tables");
    this.light = light;
    this.shape = "";
    /** @type {HTMLElement[][]} */
    this.rows = [];
    /** @type {DrawingTable[]} */
    this.tables = [];
  }

  /**
   * @param {DrawingTable[]} tables
   * @param {number} state
   */
  show(tables, state) {
    const cells = tables.map(({ rows }) => textsOf(rows, state).map((row) => row.split("\t")));
    const shape = JSON.stringify(cells.map((rows, i) => [tables[i].title, rows.map((row) => row.length)]));
    if (shape !== this.shape) this.build(tables, cells);
    Object.assign(this, { shape, tables });
    tables.forEach(({ emphasis }, t) => {
      const [levels, columns] = emphasis ? [rowOf(emphasis, state), emphasis.shape[2]] : [[], 1];
      cells[t].forEach((row, r) =>
        row.forEach((text, c) => {
          const cell = /** @type {HTMLElement} */ (this.rows[t][r].children[c]);
          const level = String(levels[r * columns + Math.min(c, columns - 1)] ?? 0);
          setText(cell, text);
          if (cell.dataset.emphasis !== level) cell.dataset.emphasis = level;
        }),
      );
    });
  }

  /**
   * @param {DrawingTable[]} tables
   * @param {string[][][]} cells
   */
  build(tables, cells) {
    this.rows = cells.map((rows, t) =>
      rows.map((row, r) => {
        const isHeading = row.length === 1;
        const node = element("tr", "", ...row.map(() => element(r && !isHeading ? "td" : "th")));
        if (isHeading) node.firstChild.colSpan = Math.max(...rows.map((each) => each.length));
        if (!tables[t].lights[r]?.length) return node;
        node.tabIndex = 0;
        node.onpointerenter = node.onfocus = () => this.light(this.tables[t].lights[r]);
        node.onpointerleave = node.onblur = () => this.light(null);
        return node;
      }),
    );
    const nodes = tables.map(({ title }, t) =>
      element("table", "", ...(title ? [element("caption", "", title)] : []), ...this.rows[t]),
    );
    this.node.replaceChildren(...nodes);
    this.node.hidden = !nodes.length;
  }

  /**
   * Marks the rows that light a shape.
   * @param {string | undefined} key
   */
  mark(key) {
    this.tables.forEach(({ lights }, t) =>
      lights.forEach((keys, r) => this.rows[t][r].classList.toggle("vip-lit", !!key && keys.includes(key))),
    );
  }
}
