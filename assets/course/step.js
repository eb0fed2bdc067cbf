// The words of one step, with its sliders and its exercise.
import { element, formatNumber } from "../player/base/dom.js";
import { isNear, readTyped } from "./answers.js";
import { built } from "./prose.js";

/** @param {string} label @param {() => void} onclick */
export function button(label, onclick, className = "") {
  return Object.assign(element("button", className, label), { onclick, type: "button" });
}

export class StepView {
  /**
   * @param {CourseStep} step
   * @param {number} seed Chooses among the recorded numbers.
   * @param {(outcome: CourseOutcome, tried: number[] | null) => void} onOutcome
   */
  constructor(step, seed, onOutcome) {
    this.step = step;
    this.draw = seed % step.draws.length;
    this.onOutcome = onOutcome;
    this.places = step.sliders.map((slider) => slider.own);
    this.isShown = false;
    this.text = element("div", "course-text");
    this.question = element("div", "course-question");
    this.choices = element("div", "course-choices");
    this.verdict = Object.assign(element("div", "course-verdict"), { role: "status" });
    this.answer = element("div", "course-answer");
    this.field = Object.assign(element("input"), { ariaLabel: "Your answer", autocomplete: "off" });
    this.field.placeholder = step.ask === "point" ? "Click the picture, or type a point" : "A number";
    this.field.onkeydown = (/** @type {KeyboardEvent} */ event) => {
      if (event.key === "Enter") this.check();
    };
    this.reveal = button("", () => this.toggleAnswer());
    this.sliders = step.sliders.map((_, index) => this.slider(index));
    const isTyped = step.ask === "point" || step.ask === "number";
    const actions = [
      isTyped && this.field,
      (isTyped || step.ask === "setting") && button("Check", () => this.check(), "course-primary"),
      this.state.question.length > 0 && this.reveal,
      step.draws.length > 1 && button("Other numbers", () => this.begin(this.draw + 1)),
    ];
    this.node = element("div", "course-step", element("h2", "", step.title), this.text);
    this.node.append(this.question, ...this.sliders.map(({ row }) => row), this.choices);
    this.node.append(element("div", "course-actions", ...actions.filter(Boolean)));
    this.node.append(this.verdict, this.answer, element("p", "course-note", step.live));
    this.begin(this.draw);
  }

  /** The recorded state for these numbers and this setting. The last slider varies fastest. */
  get state() {
    const { sliders, draws } = this.step;
    const index = this.places.reduce((sum, place, i) => sum * sliders[i].values.length + place, 0);
    return draws[this.draw][index];
  }

  /** @param {number} draw */
  begin(draw) {
    this.draw = draw % this.step.draws.length;
    this.isShown = false;
    this.field.value = "";
    const { text, question, choices, asked } = this.state;
    this.text.replaceChildren(...built(text));
    this.question.replaceChildren(...built(question));
    this.question.dataset.label = this.step.ask ? "Exercise." : "Predict.";
    const offered = choices.map((choice, index) => button(choice, () => this.check(index)));
    this.choices.replaceChildren(...offered);
    this.show(asked);
  }

  /** @param {number} index */
  slider(index) {
    const { words, values } = this.step.sliders[index];
    const input = Object.assign(element("input"), { type: "range", min: 0, max: values.length - 1 });
    const value = element("output");
    input.oninput = () => {
      this.places[index] = input.valueAsNumber;
      this.isShown &&= this.step.ask !== "setting";
      this.show({ ...(this.isShown ? this.state.shown : this.state.asked), frame: null });
    };
    return { input, value, row: element("label", "course-slider", words, input, value) };
  }

  toggleAnswer() {
    this.isShown = !this.isShown;
    this.show(this.isShown ? this.state.shown : this.state.asked);
  }

  /** A click on the picture is an answer. @param {number[]} point */
  pick(point) {
    this.field.value = point.map((value) => Number(value.toPrecision(4))).join(", ");
    this.check();
  }

  check(choice = 0) {
    const { verdicts, targets = [], near = [], asked, shown, hint = [] } = this.state;
    this.isShown = false;
    [...this.choices.children].forEach((each, i) => (each.ariaPressed = String(i === choice)));
    if (verdicts) return this.show(verdicts[choice]);
    const given = readTyped(this.field.value, near.length);
    if (typeof given === "string") return this.show({ ...asked, reason: given });
    const isPoint = this.step.ask === "point";
    if (isNear(given, targets, near)) return this.show({ ...shown, right: true, reason: "" });
    const written = given.map((value) => formatNumber(value, 6)).join(", ");
    const side = given[0] > targets[0][0][0] ? "large" : "small";
    const reason = isPoint ? `It is not (${written}).` : `${written} is too ${side}.`;
    return this.show({ ...asked, right: false, reason, hint }, isPoint ? given : null);
  }

  /** @param {CourseOutcome} outcome @param {number[] | null} tried */
  show(outcome, tried = null) {
    const { right, reason, hint, answer, places } = outcome;
    this.places = [...places];
    this.sliders.forEach(({ input, value }, i) => {
      input.value = places[i];
      input.ariaValueText = value.textContent = formatNumber(this.step.sliders[i].values[places[i]], 4);
    });
    const mark = right === null ? [] : [element("b", "", right ? "Right. " : "Not yet. ")];
    const said = mark.length || reason ? [element("p", "", ...mark, reason)] : [];
    this.verdict.replaceChildren(...said, ...built(hint));
    this.verdict.dataset.right = String(right);
    this.answer.replaceChildren(...built(answer));
    this.reveal.textContent = this.isShown ? "Hide the answer" : "Show the answer";
    this.onOutcome(outcome, tried);
  }
}
