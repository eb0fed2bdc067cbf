// An ordinary Plotly figure in the page's theme, which reports the point or cell clicked.
import { element } from "../base/dom.js";
import { Look, channels } from "../base/look.js";
import { PLOT_CONFIG, baseLayout } from "../base/plot.js";
import { figureChoices } from "../export/figure.js";
import { Menu } from "./menu.js";

/** Swaps each colour of the light palette for its dark twin, as hex or as rgba. */
function darkened(json, { styles }) {
  const twins = new Map(Object.values(styles).map(({ light, dark }) => [light, dark]));
  const rgb = new Map([...twins].map((pair) => pair.map((colour) => channels(colour).join(","))));
  return json
    .replace(/"(#[0-9a-f]{6})"/g, (_, colour) => `"${twins.get(colour) ?? colour}"`)
    .replace(
      /"rgba\((\d+, ?\d+, ?\d+)/g,
      (_, three) => `"rgba(${rgb.get(three.replaceAll(" ", "")) ?? three}`,
    );
}

export class Chart {
  constructor(parent, Plotly) {
    this.Plotly = Plotly;
    this.plot = element("div");
    const menu = (this.menu = new Menu(element("button", "", "Export")));
    const figure = figureChoices((request) => this.send(request));
    menu.button.dataset.action = "export";
    menu.button.addEventListener("click", figure.recall);
    menu.list.append(figure.node);
    this.node = element("div", "vip-chart", this.plot, element("div", "vip-controls", menu.node));
    parent.append(this.node);
    this.observer = new ResizeObserver(() => this.data && this.draw());
    this.observer.observe(this.node);
  }

  update(data, send) {
    Object.assign(this, { data, send });
    this.menu.node.hidden = !data.canPrint;
    this.node.style.height = `${data.height}px`;
    return this.draw();
  }

  async draw() {
    if (!this.node.isConnected) return;
    const { figure, palette } = this.data;
    const look = new Look(palette, this.node);
    const signature = [figure, look.ink, this.node.clientWidth, this.node.clientHeight].join();
    if (signature === this.signature) return;
    this.signature = signature;
    const { data, layout } = JSON.parse(look.dark ? darkened(figure, palette) : figure);
    const { width, height, showlegend, ...common } = baseLayout(look, this.node);
    const axis = {
      gridcolor: look.grid,
      zerolinecolor: look.grid,
      automargin: true,
      exponentformat: "e",
    };
    const defaults = {
      ...common,
      xaxis: axis,
      yaxis: axis,
      colorway: Array.from({ length: 8 }, (_, i) => look.style(`series-${i}`).colour),
      margin: { l: 50, r: 10, t: layout.title?.text ? 40 : 10, b: 56 },
      hovermode: "closest",
    };
    const config = { ...PLOT_CONFIG, scrollZoom: false };
    await this.Plotly.react(
      this.plot,
      data,
      { ...layout, width, height, template: { layout: defaults } },
      config,
    );
    this.plot.removeAllListeners?.("plotly_click");
    this.plot.on?.(
      "plotly_click",
      ({ points: [{ curveNumber, pointNumber, x, y, customdata }] }) => {
        this.send({
          trace: curveNumber,
          index: pointNumber,
          x,
          y,
          customdata: plainArray(customdata),
        });
      },
    );
    this.node.dataset.ready = true;
  }

  destroy() {
    this.observer.disconnect();
    this.Plotly.purge(this.plot);
    this.node.remove();
  }
}

function plainArray(value) {
  return ArrayBuffer.isView(value) ? Array.from(value) : value;
}
