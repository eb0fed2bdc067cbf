// Loads Plotly once a page, and holds what all its plots have in common.
import { literal } from "./dom.js";

export const PLOT_CONFIG = {
  displayModeBar: false,
  scrollZoom: true,
  showTips: false,
  typesetMath: false,
  showAxisDragHandles: false,
};

export function loadPlotly(path) {
  window.vipPlotly ??= fetchPlotly(path).catch((error) => {
    window.vipPlotly = null;
    throw error;
  });
  return window.vipPlotly;
}

async function fetchPlotly(path) {
  // Streamlit's own script shows where the app is served, whatever the base path or proxy.
  const own = document.querySelector('script[src*="static/js/"]')?.src;
  const url = new URL(path, own ? own.slice(0, own.lastIndexOf("static/js/")) : location.href);
  // The path names the version, so a copy of any age is good.
  let response = await fetch(url, { cache: "force-cache" });
  if (!response.ok) response = await fetch(url, { cache: "reload" });
  if (!response.ok) throw new Error("The drawing library did not load. Reload the page.");
  const script = document.createElement("script");
  script.src = URL.createObjectURL(await response.blob());
  await new Promise((onload, onerror) => {
    document.head.append(Object.assign(script, { onload, onerror }));
  });
  URL.revokeObjectURL(script.src);
  return window.Plotly;
}

export function baseLayout(look, node) {
  return {
    width: Math.max(node.clientWidth, 120),
    height: Math.max(node.clientHeight, 120),
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    font: look.font,
    showlegend: false,
    hoverlabel: { bgcolor: look.paper, bordercolor: look.grid, font: look.font, align: "left" },
  };
}

export function axisTitle(text) {
  return { text: literal(text), standoff: 4 };
}

export function rampTicks(ramp) {
  return { tickvals: ramp.places, ticktext: ramp.texts };
}

/** A plain wheel goes on scrolling the page. With Ctrl, or in a pinch, it zooms. */
export function zoomOnlyWithCtrl(node) {
  const filter = (event) => event.ctrlKey || event.metaKey || event.stopPropagation();
  node.addEventListener("wheel", filter, { capture: true, passive: true });
}
