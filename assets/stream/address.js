// The address bar holds the draft, and each problem that is opened gets an entry in the history.

const NOT_THE_DRAFTS = /^(step|mode|embed|embed_options)$/;

/** @returns {string | undefined} */
const currentEntry = () => history.state?.vipEntry;
const newEntry = () => crypto.getRandomValues(new Uint32Array(2)).join("-");

export class Address {
  /** @param {(edit: Edit) => void} send */
  constructor(send) {
    /** @type {string | undefined} The entry of the last state that was written. */
    this.written = undefined;
    /** @type {string | undefined} The one before that. */
    this.earlier = undefined;
    this.shown = currentEntry();
    addEventListener("popstate", () => {
      // Streamlit makes entries too, between pages. Those of one problem get its name,
      // but for one that is left at once, on the way to a problem that a page has opened.
      const entry = currentEntry() ?? (location.hash ? undefined : this.earlier);
      if (entry && entry !== this.shown) send(this.opening(entry));
    });
  }

  /**
   * The edit that opens what the address shows.
   * @param {string} entry
   * @returns {Edit}
   */
  opening(entry) {
    this.shown = entry;
    history.replaceState({ vipEntry: entry }, "");
    const query = Object.fromEntries(new URLSearchParams(location.search));
    return { kind: "address", query, entry };
  }

  /** As the page loads in a tab that has work: the edit for a link that was followed, or for Back. */
  arrival() {
    const [load] = /** @type {PerformanceNavigationTiming[]} */ (
      performance.getEntriesByType("navigation")
    );
    return load?.type === "reload" ? null : this.opening(currentEntry() ?? newEntry());
  }

  /** Makes the entry for a problem that is about to be opened, so that Back need not wait. */
  enter() {
    this.shown = newEntry();
    history.pushState({ vipEntry: this.shown }, "");
    return this.shown;
  }

  /** @param {Snapshot} work */
  write({ entry, address }) {
    const others = [...new URLSearchParams(location.search)].filter(([name]) =>
      NOT_THE_DRAFTS.test(name),
    );
    const query = `?${[address, String(new URLSearchParams(others))].filter(Boolean).join("&")}`;
    const present = currentEntry();
    if (present && present === this.written && present !== entry) {
      history.pushState({ vipEntry: entry }, "", query);
    } else if (present !== entry || query !== location.search) {
      history.replaceState({ vipEntry: entry }, "", query);
    }
    if (entry !== this.written) this.earlier = this.written;
    this.shown = this.written = entry;
  }
}
