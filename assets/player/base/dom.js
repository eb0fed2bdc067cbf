// Small helpers for elements and text. Nothing here, or anywhere in the player, parses HTML.

export function element(tag, className = "", ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

export function svgElement(tag, attributes = {}, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

export function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

export function formatNumber(value, digits = 3) {
  if (Number.isNaN(value)) return "–";
  if (!Number.isFinite(value)) return value > 0 ? "∞" : "−∞";
  const size = Math.abs(value);
  let text = String(Number(value.toPrecision(digits)));
  if (size >= 1e6 || (size > 0 && size < 1e-3)) text = Number(text).toExponential();
  else if (Number.isInteger(value)) text = value.toLocaleString("en-GB");
  return text.replace("e+", "e").replaceAll("-", "−");
}

/** Text that Plotly shows as it is, instead of reading tags or TeX in it. */
export function literal(text) {
  return text.replace(/[&<>$]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

/** Sizes a canvas to the screen's pixels, clears it, and returns a context in CSS pixels. */
export function freshContext(canvas, width, height) {
  const ratio = window.devicePixelRatio || 1;
  const [across, down] = [width, height].map((side) => Math.max(1, Math.round(side * ratio)));
  if (canvas.width !== across || canvas.height !== down) {
    Object.assign(canvas, { width: across, height: down });
  }
  const context = canvas.getContext("2d");
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.clearRect(0, 0, across, down);
  return context;
}

/** Calls back when a press is released where it began. Plotly covers the page during a press. */
export function onTap(node, callback) {
  const pressed = (down) => {
    if (down.button !== 0) return;
    const released = (up) => {
      if (Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) < 5) callback(down);
    };
    afterPress((up) => up.type === "pointerup" && released(up));
  };
  node.addEventListener("pointerdown", pressed, true);
}

export function afterPress(callback) {
  const listening = new AbortController();
  const ended = (event) => {
    listening.abort();
    callback(event);
  };
  for (const type of ["pointerup", "pointercancel"]) {
    window.addEventListener(type, ended, { capture: true, signal: listening.signal });
  }
}
