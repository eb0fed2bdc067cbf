// Where the app is served.

/** Streamlit's own script shows where the app is served, whatever the base path or proxy. */
export function baseAddress() {
  const own = document.querySelector('script[src*="static/js/"]')?.getAttribute("src");
  if (!own) return location.href;
  const script = new URL(own, document.baseURI).href;
  return script.slice(0, script.lastIndexOf("static/js/"));
}
