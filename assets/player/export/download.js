// The current frame as a file, with its title, legend and colour scales.
import { element, literal } from "../base/dom.js";
import { colourScale } from "../base/look.js";
import { plotlyText } from "../base/mathtext.js";
import { rampTicks } from "../base/plot.js";

const SHEET = { width: 900, height: 640 };

function colourBar(ramp, stops, index) {
  const title = { text: plotlyText(ramp.label), side: "top" };
  const place = { orientation: "h", x: 0.25 + 0.5 * index, y: -0.1, yanchor: "top", len: 0.42 };
  const colorbar = { ...rampTicks(ramp), ...place, title, thickness: 10, outlinewidth: 0 };
  const marker = { color: [0], cmin: 0, cmax: 1, colorscale: colourScale(stops), colorbar };
  return { x: [null], y: [null], mode: "markers", marker, showlegend: false };
}

function keyTraces(pane) {
  const { picture, terrain, look } = pane;
  const valued = picture.marks.find((marks) => marks.ramp);
  const ramps = [
    pane.hasSurface && [terrain.ramp, look.landscape],
    valued && [valued.ramp, look.values],
  ];
  const areas = (picture.raster ? look.categories(picture.raster) : []).map((color, i) => {
    const marker = { color, symbol: "square", size: 12 };
    return {
      x: [null],
      y: [null],
      mode: "markers",
      marker,
      name: plotlyText(picture.raster.labels[i]),
    };
  });
  return [...ramps.filter(Boolean).map((each, i) => colourBar(...each, i)), ...areas];
}

async function sheetOf(pane) {
  const { picture, frame, look, player } = pane;
  const { data, layout } = await pane.view.figure();
  const heading = [literal(picture.title), plotlyText(picture.frames[frame]?.title ?? "")];
  const subtitle = { text: literal(picture.caption), font: { size: 11 } };
  Object.assign(layout, SHEET, {
    title: { text: heading.filter(Boolean).join(": "), subtitle, x: 0.02 },
    font: { ...look.font, family: "Helvetica, Arial, sans-serif" },
    margin: { l: 60, r: 20, t: 70, b: 50 },
    paper_bgcolor: look.paper,
    showlegend: true,
  });
  const figure = {
    data: [...data, ...keyTraces(pane)],
    layout,
    config: { typesetMath: false },
  };
  return player.Plotly.toImage(figure, { format: "svg", imageDataOnly: true, ...SHEET });
}

async function rasterised(svg, width, height) {
  const image = new Image();
  image.src = URL.createObjectURL(svg);
  await image.decode();
  const canvas = Object.assign(element("canvas"), { width: 2 * width, height: 2 * height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

export async function download(player, format) {
  const sheets = await Promise.all(player.panes.map(sheetOf));
  const columns = sheets.length === 4 ? 2 : sheets.length;
  const [width, height] = [columns * SHEET.width, (sheets.length / columns) * SHEET.height];
  const placed = sheets.map((sheet, i) => {
    const [x, y] = [(i % columns) * SHEET.width, Math.floor(i / columns) * SHEET.height];
    return `<g transform="translate(${x} ${y})">${sheet}</g>`;
  });
  const opening = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}">`;
  const svg = new Blob([opening, ...placed, "</svg>"], { type: "image/svg+xml" });
  const href = URL.createObjectURL(format === "svg" ? svg : await rasterised(svg, width, height));
  const name = player.timeline.last ? `step-${player.memory.position + 1}` : "picture";
  Object.assign(element("a"), { href, download: `${name}.${format}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
