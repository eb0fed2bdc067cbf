// What the tab keeps over a reload: the server's last state, and the edits that it has not applied.

const [WORK, EDITS, DEVICE] = ["vip-work", "vip-edits", "vip-device"];

/**
 * A browser may refuse storage, or have no more room. The work then lasts as long as the page.
 * @param {"sessionStorage" | "localStorage"} place
 * @param {string} name
 * @param {unknown} value
 */
function write(place, name, value) {
  try {
    window[place].removeItem(name);
    window[place].setItem(name, JSON.stringify(value));
  } catch (error) {
    console.warn("The work could not be stored.", error);
  }
}

/**
 * @param {"sessionStorage" | "localStorage"} place
 * @param {string} name
 */
function read(place, name) {
  try {
    return JSON.parse(window[place].getItem(name) ?? "null");
  } catch {
    return null;
  }
}

export class Keeping {
  constructor() {
    const { outbox = [], unfinished = {} } = read("sessionStorage", EDITS) ?? {};
    /** @type {Snapshot | null} */
    this.work = read("sessionStorage", WORK);
    /** @type {NumberedEdit[]} */
    this.outbox = outbox;
    /** @type {Record<string, Edit>} Text that is being typed and what is being held, by field. */
    this.unfinished = unfinished;
  }

  get nextNumber() {
    return Math.max(this.work?.applied ?? 0, this.outbox.at(-1)?.number ?? 0) + 1;
  }

  /** The kept values that a new tab starts with. */
  get onDevice() {
    return /** @type {Record<string, unknown>} */ (read("localStorage", DEVICE) ?? {});
  }

  /** @param {Snapshot} fresh It leaves out the pieces that an earlier one brought. */
  take({ device, ...fresh }) {
    const all = Object.entries({ ...this.work?.pieces, ...fresh.pieces });
    const pieces = Object.fromEntries(all.filter(([name]) => fresh.index.includes(name)));
    this.work = { ...fresh, pieces };
    this.outbox = this.outbox.filter((edit) => edit.number > fresh.applied);
    write("sessionStorage", WORK, this.work);
    this.storeEdits();
    if (!device || device === "{}") return;
    write("localStorage", DEVICE, { ...this.onDevice, ...JSON.parse(device) });
  }

  storeEdits() {
    write("sessionStorage", EDITS, { outbox: this.outbox, unfinished: this.unfinished });
  }
}
