// A page holds its data compressed, which makes it a third of the size.

/** @param {string} packed Base 64 of gzip. */
export function unpacked(packed) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).text();
}

/** Plotly, from the page itself if no script beside it has loaded it. */
export async function plotlyOfPage() {
  const packed = document.getElementById("plotly")?.textContent;
  if (packed) {
    const textContent = await unpacked(packed);
    document.head.append(Object.assign(document.createElement("script"), { textContent }));
  }
  return Reflect.get(window, "Plotly");
}
