// The parts that are pressed: a button, a row of alternatives, a tick box and a field for a file.
import { Field, change, make } from "./parts.js";

const TAKES_KEYS = 'textarea, select, input:not([type="range"], [type="checkbox"])';

export class Button {
  /**
   * @param {PartSpec} spec
   * @param {PartStream} stream
   */
  constructor(spec, stream) {
    this.spec = spec;
    this.stream = stream;
    // The first click may put another button under the pointer, which the second must not press.
    const onclick = (/** @type {MouseEvent} */ { detail }) => (this.spec.is_single && detail > 1) || this.send();
    this.node = make("button", { type: "button", className: "vip-part-button", onclick });
    this.listening = new AbortController();
    const { signal } = this.listening;
    if (spec.shortcut) addEventListener("keydown", (event) => this.pressed(event), { signal });
  }

  /** @param {PartSpec} spec */
  update(spec) {
    this.spec = spec;
    change(this.node, { textContent: spec.label, title: spec.help ?? "", disabled: !!spec.is_disabled });
    this.node.classList.toggle("vip-part-primary", !!spec.is_primary);
    if (spec.icon) change(this.node.dataset, { icon: spec.icon });
  }

  send() {
    const { edit, opens, with_view: withView } = this.spec;
    const player = withView && /** @type {HTMLElement | null} */ (document.querySelector(".vip-pane"));
    const view = player ? { frame: Number(player.closest(".vip-player")?.getAttribute("data-step")), mode: player.dataset.mode } : {};
    this.stream.send({ ...edit, ...view }, { opens });
  }

  /** @param {KeyboardEvent} event */
  pressed(event) {
    if (event.key !== this.spec.shortcut || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.target instanceof Element && event.target.matches(TAKES_KEYS)) return;
    event.preventDefault();
    this.node.click();
  }

  destroy() {
    this.listening.abort();
  }
}

export class Switch extends Field {
  group = this.node.appendChild(make("div", { role: "radiogroup" }));

  /**
   * @param {PartSpec} spec
   * @param {Stamp | null} stamp
   */
  update(spec, stamp) {
    const options = /** @type {string[]} */ (spec.options);
    if (this.buttons.map((button) => button.textContent).join("\n") !== options.join("\n")) {
      this.group.replaceChildren(...options.map((option, place) => this.button(option, place)));
    }
    change(this.group, { ariaLabel: spec.label });
    this.check(this.take(spec, stamp));
  }

  get buttons() {
    return [...this.group.querySelectorAll("button")];
  }

  /**
   * @param {string} option
   * @param {number} place
   */
  button(option, place) {
    const onclick = () => {
      this.check(option);
      this.send(option);
    };
    const onkeydown = (/** @type {KeyboardEvent} */ { key }) => {
      const next = this.buttons[place + ({ ArrowLeft: -1, ArrowRight: 1 }[key] ?? NaN)];
      next?.focus();
      next?.click();
    };
    return make("button", { type: "button", role: "radio", onclick, onkeydown }, option);
  }

  /** @param {string | null} value */
  check(value) {
    for (const each of this.buttons) change(each, { ariaChecked: String(each.textContent === value) });
  }
}

export class Checkbox extends Field {
  /** @type {HTMLInputElement} */
  input = make("input", { type: "checkbox", onchange: () => this.send(this.input.checked) });
  row = this.node.appendChild(make("label", {}, this.input, this.label));

  /**
   * @param {PartSpec} spec
   * @param {Stamp | null} stamp
   */
  update(spec, stamp) {
    this.input.checked = this.take(spec, stamp);
  }
}

export class Upload extends Field {
  input = this.node.appendChild(make("input", { type: "file", onchange: () => this.read() }));
  fault = this.node.appendChild(make("div", { role: "alert", hidden: true }));

  /**
   * @param {PartSpec} spec
   * @param {Stamp | null} stamp
   */
  update(spec, stamp) {
    this.take(spec, stamp);
    const accept = spec.endings.map((/** @type {string} */ ending) => `.${ending}`).join();
    change(this.input, { ariaLabel: spec.label, accept });
  }

  read() {
    const file = this.input.files?.[0];
    if (!file) return;
    const reader = new FileReader();
    reader.onload = () => this.send({ name: file.name, base64: String(reader.result).split(",")[1] ?? "" });
    reader.onerror = () => this.refuse("It could not be read.");
    this.fault.hidden = true;
    if (file.size <= this.spec.largest) reader.readAsDataURL(file);
    else this.refuse(`It is larger than ${this.spec.largest / 1e6} MB.`);
    this.input.value = ""; // so that the same file can be chosen again
  }

  /** @param {string} cause */
  refuse(cause) {
    Object.assign(this.fault, { textContent: `The file was not opened. ${cause}`, hidden: false });
  }
}
