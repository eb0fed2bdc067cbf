// Which exercises this student has solved, and their seed. Both stay in the browser.

const KEY = "vip-course";

export class Progress {
  constructor() {
    /** @type {{ seed: number, solved: string[] }} */
    this.kept = { seed: Math.floor(Math.random() * 1e9), solved: [] };
    this.solve();
  }

  /** Notes a solved exercise, beside those that other tabs have noted. @param {string[]} keys */
  solve(...keys) {
    this.kept.solved.push(...keys);
    try {
      const { seed, solved } = JSON.parse(localStorage.getItem(KEY) ?? "{}");
      if (Number.isInteger(seed) && seed >= 0 && Array.isArray(solved)) {
        this.kept = { seed, solved: [...new Set([...solved, ...this.kept.solved])] };
      }
      localStorage.setItem(KEY, JSON.stringify(this.kept));
    } catch {
      // A browser may refuse storage to a file. Progress then lasts as long as the page.
    }
  }

  /** @param {string} key */
  isSolved(key) {
    return this.kept.solved.includes(key);
  }
}
