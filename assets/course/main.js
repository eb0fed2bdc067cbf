// A recorded lesson in a page of its own: the steps, their words, and the player beside them.
import { clamp, element } from "../player/base/dom.js";
import { Player, newMemory } from "../player/shell/player.js";
import { Progress } from "./progress.js";
import { StepView, button } from "./step.js";
import { plotlyOfPage, unpacked } from "./unpack.js";

class LessonPage {
  /** @param {CourseLesson} lesson @param {object} Plotly */
  constructor(lesson, Plotly) {
    this.lesson = lesson;
    this.Plotly = Plotly;
    this.progress = new Progress();
    this.index = -1;
    /** @type {any} The player has no declared type. */
    this.player = null;
    /** @type {StepView | null} */
    this.view = null;
    /** @type {(() => void) | null} */
    this.redraw = null;
    this.back = button("Back", () => this.turn(-1));
    this.next = button("Next", () => this.turn(1), "course-primary");
    this.numbers = lesson.steps.map((_, i) => button("", () => this.turn(i - this.index)));
    const home = Object.assign(element("a", "", "All lessons"), { href: lesson.home });
    const steps = element("nav", "", this.back, element("span", "", ...this.numbers), this.next);
    steps.hidden = lesson.steps.length === 1;
    const title = element("h1", "", lesson.title);
    this.words = element("div");
    this.stage = element("div", "course-stage");
    const side = element("section", "", element("p", "course-note", lesson.idea), this.words);
    this.main = element("main", "course-both", side, this.stage);
    const header = element("header", "course-bar", ...(lesson.home ? [home] : []), title, steps);
    document.body.append(header, this.main);

    addEventListener("hashchange", () => this.open());
    // A presenter's remote control sends the page keys.
    addEventListener("keydown", (event) => {
      if (event.key !== "PageDown" && event.key !== "PageUp") return;
      event.preventDefault();
      this.turn(event.key === "PageDown" ? 1 : -1);
    });
    matchMedia("(prefers-color-scheme: dark)").onchange = () => this.redraw?.();
    this.open();
  }

  /** The step is in the address, so that Back and a reload keep it. @param {number} by */
  turn(by) {
    location.hash = String(clamp(this.index + by, 0, this.lesson.steps.length - 1) + 1);
    this.open();
  }

  open() {
    const { steps } = this.lesson;
    const index = clamp(parseInt(location.hash.slice(1)) || 1, 1, steps.length) - 1;
    if (index === this.index) return;
    this.index = index;
    this.player?.destroy();
    this.player = this.redraw = null;
    this.view = new StepView(steps[index], this.progress.kept.seed, (outcome, tried) => {
      if (outcome.right) this.progress.solve(steps[index].key);
      this.markSteps();
      this.draw(outcome, tried);
    });
    this.words.replaceChildren(this.view.node);
  }

  markSteps() {
    const { steps } = this.lesson;
    this.numbers.forEach((each, i) => {
      const isSolved = this.progress.isSolved(steps[i].key);
      each.textContent = `${i + 1}${isSolved ? " ✓" : ""}`;
      each.ariaPressed = String(i === this.index);
    });
    this.back.disabled = this.index === 0;
    this.next.disabled = this.index === steps.length - 1;
  }

  /** @param {CourseOutcome} outcome @param {number[] | null} tried */
  async draw(outcome, tried) {
    const { payloads, palette, steps } = this.lesson;
    const asked = (this.asked = {});
    this.main.dataset.pictures = outcome.panels.length;
    if (!outcome.panels.length) return;
    if (this.player) this.player.node.dataset.ready = false;
    const whole = async (/** @type {{ digest: string }} */ panel) => {
      return { ...panel, payload: await unpacked(payloads[panel.digest]) };
    };
    const panels = await Promise.all(outcome.panels.map(whole));
    if (asked !== this.asked) return;
    const player = (this.player ??= new Player(this.stage, this.Plotly, newMemory()));
    const clickable = steps[this.index].ask === "point";
    const data = { panels, palette, height: "window", frame: outcome.frame, clickable };
    const pick = (/** @type {{ point?: number[] }} */ { point }) => point && this.view?.pick(point);
    this.redraw = () => player.update({ ...data, clock: steps[this.index].clock }, pick);
    this.redraw();
    // The stored pictures cannot hold the student's point, so it is laid over them.
    const isPlain = tried?.length === 2 && player.panes[0].picture.kind === "map";
    const items = [{ points: [tried], index: 0, opacity: 1 }];
    player.overlay("tried", isPlain ? [{ label: "", role: "trial", kind: "points", items }] : null);
  }
}

Promise.all([unpacked(document.getElementById("lesson")?.textContent ?? ""), plotlyOfPage()]).then(
  ([lesson, Plotly]) => new LessonPage(JSON.parse(lesson), Plotly),
);
