// The two ways in: as a Streamlit component, and in a page of its own.
import { Chart } from "./chart.js";
import { Player, newMemory } from "./player.js";
import { loadPlotly } from "../base/plot.js";

const mounted = new WeakMap();
const memories = new Map();

export default async function mountComponent({ data, key, parentElement, setTriggerValue }) {
  // Streamlit also calls the cleanup of an update that another has overtaken.
  const cleanup = () =>
    setTimeout(() => parentElement.isConnected || mounted.get(parentElement)?.destroy());
  // Without data, the picture stays as it is until the server has sent it again.
  if (!data) return cleanup;
  // Hold the room while Plotly loads, so that the page does not jump.
  parentElement.style.minHeight = data.height === "window" ? "85dvh" : `${data.height}px`;
  const Plotly = await loadPlotly(data.plotlyPath);
  parentElement.style.minHeight = "";
  if (!parentElement.isConnected) return cleanup; // the page has moved on meanwhile
  const Kind = data.figure ? Chart : Player;
  let widget = mounted.get(parentElement);
  if (!(widget instanceof Kind) || widget.key !== key || !widget.node.parentNode) {
    widget?.destroy();
    if (!memories.has(key)) memories.set(key, newMemory());
    widget = Object.assign(new Kind(parentElement, Plotly, memories.get(key)), { key });
    mounted.set(parentElement, widget);
  }
  await widget.update(data, (event) => setTriggerValue("event", event));
  return cleanup;
}

export function mountStandalone(parent, data) {
  const player = new Player(parent, window.Plotly, newMemory());
  player.update(data);
  matchMedia("(prefers-color-scheme: dark)").onchange = () => player.update(data);
  player.node.classList.add("vip-standalone");
}
