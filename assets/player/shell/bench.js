// Sliders that reshape the humps and tunnels while they are dragged.
import { element, formatNumber, setText } from "../base/dom.js";
import { typeset } from "../base/mathtext.js";

const BENCH_SLIDERS = [
  ["eps_t", "ε", "t", "Tunnel flatness"],
  ["rho_t", "ρ", "t", "Tunnel radius"],
  ["alpha_h", "α", "h", "Hump height"],
  ["rho_h", "ρ", "h", "Hump radius"],
];

export class Bench {
  constructor(player) {
    this.player = player;
    this.sliders = BENCH_SLIDERS.map(([name, symbol, index, hint]) => {
      const input = Object.assign(element("input"), { type: "range", step: 0.02, ariaLabel: hint });
      const reading = element("output");
      input.dataset.bench = name;
      input.oninput = () => {
        this.values = {
          ...this.values,
          [name]: Number((10 ** input.valueAsNumber).toPrecision(2)),
        };
        setText(reading, formatNumber(this.values[name]));
        player.reshape();
      };
      input.onchange = () => player.report("bench", player.panes[0], { bench: this.values });
      const label = element(
        "label",
        "",
        element("span", "", ...typeset(`${hint} $${symbol}_${index}$`)),
        input,
        reading,
      );
      return { name, input, reading, label };
    });
    this.node = element("div", "vip-bench", ...this.sliders.map(({ label }) => label));
  }

  /** Takes the server's values when they change. The sliders are logarithmic, and fit the picture. */
  build(given) {
    this.node.hidden = !given;
    if (JSON.stringify(given) !== this.given) this.values = given;
    this.given = JSON.stringify(given);
    if (!given) return;
    const { picture, terrain } = this.player.panes[0];
    const span = picture.high[0] - picture.low[0];
    const radii = [span / 500, span];
    const heights = [(terrain?.floor || 1e-3) / 10, terrain?.top ?? 100];
    const ranges = { eps_t: [0.01, 10], rho_t: radii, alpha_h: heights, rho_h: radii };
    for (const { name, input, reading } of this.sliders) {
      const value = this.values[name] || ranges[name][0];
      input.min = Math.floor(10 * Math.log10(Math.min(ranges[name][0], value))) / 10;
      input.max = Math.ceil(10 * Math.log10(Math.max(ranges[name][1], value))) / 10;
      input.value = Math.log10(value);
      setText(reading, formatNumber(this.values[name]));
    }
  }
}
