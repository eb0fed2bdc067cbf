// The row of buttons beneath the pictures.
import { element, setText, svgElement } from "../base/dom.js";
import { saveImage } from "../export/capture.js";
import { figureChoices, stillsOf } from "../export/figure.js";
import { Menu } from "./menu.js";
import { Film } from "../export/film.js";

const ICONS = {
  first: "M3 3h2v10H3zM13 3v10L6 8z",
  back: "M10.3 2.6 11.7 4l-4 4 4 4-1.4 1.4L4.9 8z",
  play: "M4 2.5v11L13.5 8z",
  pause: "M3.5 3h3v10h-3zM9.5 3h3v10h-3z",
  forward: "M5.7 2.6 4.3 4l4 4-4 4 1.4 1.4L11.1 8z",
  last: "M11 3h2v10h-2zM3 3v10l7-5z",
  event: "M1 4v8l5.5-4zM11.5 3.5 15.5 8l-4 4.5L7.5 8z",
};
const SPEEDS = [0.25, 0.5, 1, 2, 4, 8];

function icon(name) {
  const path = svgElement("path", { d: ICONS[name] });
  return svgElement("svg", { viewBox: "0 0 16 16", "aria-hidden": true }, path);
}

export class Controls {
  constructor(player) {
    this.player = player;
    this.buttons = {};
    this.playLabel = element("span");
    const step = (action, hint) =>
      this.button(action, hint, () => player.act(action), icon(action));
    const play = this.button("play", "Play or pause (Space)", () => player.act("play"));
    this.transport = element(
      "div",
      "vip-transport",
      step("first", "First step (Home)"),
      step("back", "Back (←)"),
      play,
      step("forward", "Forward (→)"),
      step("last", "Last step (End)"),
      step("event", "Next event (Shift + →)"),
      this.scrubber(),
      this.speedChoice(),
    );
    this.node = element("div", "vip-controls", this.transport, this.switches());
  }

  button(action, hint, onclick, ...content) {
    const button = Object.assign(element("button", "", ...content), { title: hint, onclick });
    if (!button.textContent) button.ariaLabel = hint;
    button.dataset.action = action;
    this.buttons[action] = button;
    return button;
  }

  scrubber() {
    this.slider = Object.assign(element("input"), { type: "range", min: 0, ariaLabel: "Step" });
    this.slider.dataset.action = "scrub";
    this.slider.oninput = () => this.player.seek(this.slider.valueAsNumber, 0);
    this.ticks = element("div", "vip-ticks");
    return element("div", "vip-scrubber", this.ticks, this.slider);
  }

  speedChoice() {
    this.speed = element("select", "", ...SPEEDS.map((speed) => new Option(`${speed}×`, speed)));
    Object.assign(this.speed, { title: "Speed", ariaLabel: "Speed" });
    this.speed.dataset.action = "speed";
    this.speed.onchange = () => (this.player.memory.speed = Number(this.speed.value));
    return this.speed;
  }

  switches() {
    const { player } = this;
    const pair = (...buttons) => element("div", "vip-pair", ...buttons);
    this.modes = pair(
      this.button("flat", "Contours", () => player.setMode("flat"), "2-D"),
      this.button("surface", "Surface", () => player.setMode("surface"), "3-D"),
    );
    this.fitness = pair(
      this.button("original", "The merit function, without humps and tunnels", () => player.setOriginal(true), "Original"),
      this.button("current", "With humps and tunnels", () => player.setOriginal(false), "Current"),
    );
    const home = this.button(
      "home",
      "Reset the zoom and camera",
      () => player.resetSight(),
      "Reset view",
    );
    home.classList.add("vip-home");
    const follow = this.button(
      "follow",
      "Zoom in on what each step does",
      () => player.setFollows(!player.memory.follows),
      "Follow",
    );
    const present = this.button(
      "present",
      "The whole screen, with large type (Esc leaves it)",
      () => player.room.present(!player.memory.presenting),
      "Present",
    );
    const film = this.button("film", "Download the run as a GIF, at this speed", null, "Film");
    this.film = new Film(player, film);
    this.menu = new Menu(this.button("export", "Save the picture, the run or its numbers", null, "Export"));
    this.figure = figureChoices((request) => player.send({ ...request, ...stillsOf(player) }));
    this.menu.button.addEventListener("click", () => this.figure.node.hidden || this.figure.recall());
    const image = this.button("png", "Download this frame as an image", () => saveImage(player), "PNG");
    this.files = element("div", "vip-files");
    this.menu.list.append(this.figure.node, image, film, this.files);
    this.saving = this.menu.node;
    const tools = [player.handles.button, follow];
    return element("div", "vip-switches", ...tools, this.fitness, this.modes, this.saving, present);
  }

  build() {
    const { timeline, panes } = this.player;
    this.transport.hidden = !timeline.last;
    this.buttons.film.hidden = !timeline.last;
    this.slider.max = timeline.last;
    this.buttons.event.hidden = !timeline.events.length;
    // Events closer than a few pixels share a tick.
    const places = new Map(
      timeline.events.map((e) => [Math.round((150 * e.position) / timeline.last), e]),
    );
    const ticks = [...places.values()].map(({ position, name }) => {
      const tick = Object.assign(element("span"), {
        title: name,
        onclick: () => this.player.seek(position),
      });
      tick.style.left = `${(100 * position) / timeline.last}%`;
      return tick;
    });
    this.ticks.replaceChildren(...ticks);
    const { memory, options } = this.player;
    this.buttons.follow.hidden = !panes.some((pane) => pane.canFollow);
    setText(this.buttons.present, memory.presenting ? "Leave" : (options.presentLabel ?? "Present"));
    this.figure.offer(timeline.last > 0 && panes[0].picture.charts.length > 0);
    this.figure.node.hidden = !options.canPrint || panes.some((pane) => pane.mode === "space");
    const files = options.files ?? [];
    if (this.files.textContent !== files.map(([, label]) => label).join("")) {
      const offer = ([key, label]) => this.button(key, "", () => window.vipStream.send({ kind: "press", key }), label);
      this.files.replaceChildren(...files.map(offer));
    }
    this.saving.hidden = memory.presenting;
    this.modes.hidden = !panes.some((pane) => pane.hasSurface);
    this.fitness.hidden = !panes.some((pane) => pane.terrain && pane.modifications.length);
  }

  update() {
    const { memory, playing, timeline, panes } = this.player;
    const { buttons } = this;
    const label = playing ? "Pause" : "Play";
    if (this.playLabel.textContent !== label) {
      setText(this.playLabel, label);
      buttons.play.replaceChildren(icon(label.toLowerCase()), this.playLabel);
      buttons.play.ariaLabel = label;
    }
    this.slider.value = memory.position;
    this.speed.value = memory.speed;
    buttons.first.disabled = buttons.back.disabled = memory.position === 0;
    buttons.last.disabled = buttons.forward.disabled = memory.position === timeline.last;
    buttons.follow.ariaPressed = memory.follows;
    buttons.flat.ariaPressed = memory.mode === "flat";
    buttons.surface.ariaPressed = memory.mode === "surface";
    buttons.original.ariaPressed = memory.original;
    buttons.current.ariaPressed = !memory.original;
    buttons.home.hidden = !panes.some((pane) => memory.sights.has(pane.picture.world));
  }
}
