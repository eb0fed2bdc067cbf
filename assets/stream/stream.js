// The one queue of edits. vipview/app/visitor.py is its other end.
//
// An edit has a number, and stays in the outbox until a receipt says that it was applied. A message
// holds the outbox and the move of whatever is in the hand, and has a serial number. It goes by the
// route for a quick picture, and through Streamlit to have the whole page drawn.
import { Address } from "./address.js";
import { Keeping } from "./keeping.js";
import { Route } from "./route.js";
import { standIn } from "./words.js";

const REST_MS = 300; // for which the hand must rest before the whole page follows
const NEWS_MS = 4000; // between drawings of the whole page for a new verdict, while it moves
const LATE_MS = 500; // after which the picture is marked as behind
const LOST_MS = 3000; // without a receipt, after which a message is sent again
const LONG_RUN_MS = 15_000; // the same, once the page is known to be under way

/** @param {NonNullable<Receipt["file"]>} file */
function saveFile({ name, base64 }) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** It dispatches "change" whenever `isBehind`, `isPictureBehind` or `isLate` may have changed. */
export class Stream extends EventTarget {
  constructor() {
    super();
    this.kept = new Keeping();
    this.address = new Address((edit) => this.send(edit));
    /** @type {(message: object) => void} */
    this.toStreamlit = () => {};
    /** @type {Route | null} */
    this.route = null;
    /** @type {string[]} The server's sessions, the present one last. */
    this.tokens = [];
    /** @type {Map<string, (data: object) => unknown>} Shows a picture from the route, by key. */
    this.players = new Map();
    /** @type {Map<string | undefined, NumberedEdit>} Each field's last edit. */
    this.latest = new Map(this.kept.outbox.map((edit) => [edit.field, edit]));
    /** @type {string | null} The field that is in the hand. */
    this.held = null;
    /** @type {unknown} A drag that another edit has ended. */
    this.endedGesture = null;
    // Serial numbers: the newest, and how far each way has come with them.
    this.serial = this.routed = this.pictured = this.paged = this.begun = this.drawn = 0;
    this.restoring = 0; // of the first message that hands the tab's copy to a new session
    this.isRestored = true;
    this.isRouteSlow = false;
    this.isDrawing = false; // a picture from the route waits for the screen's next frame
    this.ahead = 0; // of a picture that is ahead of the page
    this.heardAt = this.picturedAt = this.pagedAt = 0;
    this.timers = { rest: 0, late: 0 };

    this.finish();
    const arrival = this.kept.work && this.address.arrival();
    if (arrival) this.add(arrival);
    for (const [name, value] of Object.entries(this.kept.work ? {} : this.kept.onDevice)) {
      this.add({ kind: "keep", name, value });
    }
    setInterval(() => this.watch(), 500);
    // A click on one of Streamlit's widgets must not overtake the edits that came before it.
    addEventListener("click", () => this.kept.outbox.length && this.askPage(), true);
    // Storing every move of a drag would slow it.
    addEventListener("pagehide", () => this.held !== null && this.kept.storeEdits());
    // Another page of this tab may have changed the work since.
    addEventListener("pageshow", (event) => event.persisted && location.reload());
  }

  get token() {
    return this.tokens.at(-1);
  }

  get isBehind() {
    return this.drawn < this.serial || this.kept.outbox.length > 0;
  }

  get isPictureBehind() {
    return Math.max(this.pictured, this.drawn) < this.serial;
  }

  /** Once the page is under way Streamlit marks what is old, but for a drag. */
  get isLate() {
    const isUnmarked = this.held !== null || this.begun < this.serial;
    return this.isPictureBehind && isUnmarked && performance.now() - this.picturedAt >= LATE_MS;
  }

  /** Resolves when the page and the address show every edit. */
  async settled() {
    this.send();
    while (this.isBehind) {
      await new Promise((done) => this.addEventListener("change", done, { once: true }));
    }
  }

  /**
   * Queues whatever is unfinished, and then an edit. One that `opens` a problem can be gone Back from.
   * @param {Edit} [edit]
   * @param {{ field?: string, opens?: boolean }} [origin]
   */
  send(edit, { field, opens } = {}) {
    const [count, isBlocked] = [this.kept.outbox.length, this.press !== undefined];
    if (field) delete this.kept.unfinished[field];
    this.finish();
    if (edit) this.add(opens ? { ...edit, entry: this.address.enter() } : edit, field);
    if (this.kept.outbox.length > count && !isBlocked) this.changed();
  }

  /**
   * Notes text that is still being typed. It is queued before any other edit, and after a reload.
   * @param {string} field
   * @param {Edit} edit
   */
  type(field, edit) {
    this.kept.unfinished[field] = edit;
    this.kept.storeEdits();
    this.dispatchEvent(new Event("change"));
  }

  /**
   * Has the picture follow a move. Only the last move becomes an edit, through `send`.
   * @param {string} field
   * @param {Edit} edit
   */
  hold(field, edit) {
    if (this.held !== field) {
      this.finish();
      this.pagedAt = this.heardAt = performance.now();
    }
    this.held = field;
    this.kept.unfinished[field] = edit;
    if (this.press) this.mark();
    else this.changed();
  }

  /**
   * Lets go of a field that was held and not moved.
   * @param {string} field
   */
  drop(field) {
    if (this.held !== field) return;
    delete this.kept.unfinished[field];
    this.finish();
    if (!this.press) this.changed();
  }

  /**
   * What the viewer did to a player.
   * @param {string} key
   * @param {{ kind?: string, held?: boolean, gesture?: number }} value
   */
  report(key, value) {
    if (value.kind === "tool") return this.send({ ...value, kind: "tool" });
    if (value.kind !== "drag") return this.send({ kind: "press", key, value });
    // A wall moves from where the drag found it, so a drag must not be applied twice.
    if (value.gesture === this.endedGesture) return;
    if (value.held) this.hold(key, { kind: "drag", key, value });
    else this.send({ kind: "drag", key, value }, { field: key });
  }

  /**
   * The edit that a field should show in place of the value that came with this stamp, if any.
   * @param {string} field
   * @param {Stamp | null} stamp
   */
  unanswered(field, stamp) {
    const last = this.latest.get(field);
    const isNewer = last && last.number > (stamp?.applied ?? 0);
    return this.kept.unfinished[field] ?? (isNewer ? last : undefined);
  }

  /** Turns everything unfinished into edits. */
  finish() {
    const { unfinished } = this.kept;
    [this.kept.unfinished, this.held] = [{}, null];
    for (const [field, edit] of Object.entries(unfinished)) {
      if (edit.kind === "drag") this.endedGesture = edit.value.gesture;
      this.add(edit, field);
    }
    this.kept.storeEdits();
  }

  /**
   * @param {Edit} edit
   * @param {string} [field]
   */
  add(edit, field) {
    const numbered = { ...edit, number: this.kept.nextNumber, field };
    this.kept.outbox.push(numbered);
    this.latest.set(field, numbered);
    this.kept.storeEdits();
  }

  /** A press is answered by a drawing of the page, and later edits wait for that. */
  get press() {
    return this.kept.outbox.find((edit) => edit.kind === "press");
  }

  get message() {
    const { press, kept } = this;
    return {
      token: this.token,
      serial: this.serial,
      edits: kept.outbox.filter((edit) => !press || edit.number <= press.number),
      held: press || this.held === null ? null : kept.unfinished[this.held],
      copy: kept.work?.number ?? 0,
      ...(this.isRestored ? {} : { work: kept.work }),
    };
  }

  changed() {
    if (!this.isPictureBehind) this.picturedAt = performance.now();
    this.serial += 1;
    clearTimeout(this.timers.rest);
    this.flush();
    this.mark();
  }

  flush() {
    const { route, serial } = this;
    if (!route || Math.max(this.routed, this.paged) >= serial) return;
    const isForRoute = this.isRestored && !this.press && !this.isRouteSlow;
    const text = isForRoute && JSON.stringify(this.message);
    if (text && route.carries(text)) {
      // A second move waits at the server, which so works on while the browser draws.
      // A third would have two pictures come within one frame, of which only one is seen.
      if (this.held === null ? route.unanswered : route.unanswered + Number(this.isDrawing) > 1) return;
      this.routed = serial;
      route.ask(text);
    } else if (this.held === null || this.drawn >= this.paged) this.askPage();
  }

  /** @param {boolean} [again] */
  askPage(again = false) {
    if (!this.token || (this.paged >= this.serial && !again)) return;
    this.paged = this.serial;
    this.heardAt = this.pagedAt = performance.now();
    this.toStreamlit({ ...this.message, sentAt: this.heardAt });
  }

  /** A message or its answer may be lost with a connection. */
  watch() {
    const patience = this.begun < this.paged || this.paged < this.serial ? LOST_MS : LONG_RUN_MS;
    if (this.isBehind && performance.now() - this.heardAt > patience) this.askPage(true);
    this.flush();
  }

  /** @param {Receipt} receipt From a drawing of the page. */
  fromPage(receipt) {
    const { stamp, stage } = receipt;
    if (!this.tokens.includes(stamp.token)) this.join(stamp.token, stage === "waiting");
    if (stamp.token !== this.token || stage === "waiting") return;
    this.take(receipt);
    this.begun = Math.max(this.begun, stamp.serial);
    if (stamp.serial >= this.paged) this.heardAt = performance.now();
    if (stage === "drawn") {
      this.drawn = Math.max(this.drawn, stamp.serial);
      this.isRouteSlow &&= this.held !== null;
      if (this.ahead && stamp.serial >= this.ahead) {
        this.ahead = 0;
        standIn({}, []);
      }
      this.route?.connect();
    }
    this.flush();
    this.mark();
  }

  /** @param {Receipt | null} answer Null if the connection has ended. */
  fromRoute(answer) {
    if (answer) {
      this.heardAt = performance.now();
      this.take(answer);
    }
    const pictures = Object.entries(answer?.pictures ?? {});
    const isShown = pictures.length > 0 && pictures.every(([key]) => this.players.has(key));
    this.isRouteSlow = !isShown && answer !== null && this.held !== null;
    let needsPage = true;
    if (answer && isShown && answer.stamp.serial > this.drawn) {
      this.ahead = answer.stamp.serial;
      const { unplaced, unfilled } = standIn(answer.words ?? {}, answer.unchanged ?? []);
      // One drawing of the page costs several pictures, so only a change of its shape cannot wait.
      const isDue = performance.now() - this.pagedAt > NEWS_MS;
      needsPage = (unplaced && unfilled) || (isDue && (unplaced || unfilled || !!answer.is_news));
    }
    if (isShown && !this.isDrawing) {
      this.isDrawing = true;
      requestAnimationFrame(() => {
        this.isDrawing = false;
        this.flush();
      });
    }
    // The next move goes out first, so that the server works on it while this picture is drawn.
    this.flush();
    if (this.held === null) {
      if (!this.route?.unanswered) this.askPage();
    } else if (needsPage && this.drawn >= this.paged) this.askPage();
    else if (!this.route?.unanswered) this.timers.rest = setTimeout(() => this.askPage(), REST_MS);
    for (const [key, data] of pictures) this.players.get(key)?.(data);
    this.mark();
  }

  /** @param {Stamp} stamp Of a picture that a player has been given. */
  notePicture({ token, serial }) {
    if (token !== this.token || serial <= this.pictured) return;
    [this.pictured, this.picturedAt] = [serial, performance.now()];
    this.mark();
  }

  /**
   * A new session has only what its address holds, so it is handed the tab's copy.
   * @param {string} token
   * @param {boolean} isWaiting Whether it draws nothing until it hears from the tab.
   */
  join(token, isWaiting) {
    this.tokens.push(token);
    this.route?.close();
    this.route = new Route(token, (answer) => this.fromRoute(answer));
    this.isRestored = !this.kept.work;
    this.restoring = this.serial + 1;
    if (this.ahead) standIn({}, []);
    this.ahead = 0;
    if (isWaiting && !this.kept.work) this.add(this.address.opening("first"));
    if (this.kept.work || this.kept.outbox.length) this.changed();
  }

  /** @param {Receipt} receipt */
  take({ stamp, work, file }) {
    const { kept, press } = this;
    if (!this.isRestored && stamp.serial < this.restoring) return;
    this.isRestored = true;
    if (work && work.number > (kept.work?.number ?? 0)) kept.take(work);
    if (press && press !== this.press) {
      if (file?.number === press.number) saveFile(file);
      // The server keeps a file until a message comes without its press.
      if (file || kept.outbox.length || this.held !== null) this.changed();
    }
    if (kept.work && !kept.outbox.length) this.address.write(kept.work);
  }

  mark() {
    const { dataset } = document.documentElement;
    const marks = { behind: String(this.isBehind), ahead: String(this.ahead > 0) };
    // Any writing has the styles worked out again.
    for (const [name, value] of Object.entries(marks)) if (dataset[name] !== value) dataset[name] = value;
    clearTimeout(this.timers.late);
    const untilLate = this.picturedAt + LATE_MS - performance.now();
    if (untilLate > 0) this.timers.late = setTimeout(() => this.mark(), untilLate + 1);
    this.dispatchEvent(new Event("change"));
  }
}
