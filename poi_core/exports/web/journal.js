// A figure at a size in millimetres, as SVG text or as a PNG that knows its resolution.

import { channels, FONT_SIZE, textWidth } from "./theme.js";

/** At 96 pixels an inch, where the screen's 12 px text is 9 pt. */
export const MM_PER_PIXEL = 25.4 / 96;
const DPI = 300;
const EDGE = 6;
const HEADING = { size: 14, weight: "bold" };
const FOOTNOTE = { size: 11, weight: "normal" };
const LABEL_SIZE = 9;

/** Traces of samples say so in `meta`. Points have their names in `text`, columns on the axis. */
const arePoints = ({ meta }) => meta === "samples";
const areColumns = ({ meta }) => meta === "sample columns";
export const showsSamples = (trace) => arePoints(trace) || areColumns(trace);

/** The figure is laid out as for the screen and then scaled whole, so that margins fit any font. */
export async function journalSvg({ Plotly, paper, figure }, settings) {
  const scale = (MM_PER_PIXEL * settings.font) / (0.75 * FONT_SIZE);
  const [width, height] = [settings.width / scale, settings.height / scale];
  const options = { ellipses: Boolean(settings.ellipses) };
  const lines = (text, style) => wrapped(text, style, width - 2 * EDGE, paper);
  const above = lines(settings.heading, HEADING);
  // A note may count the rows that are drawn, so its room is measured on a draft.
  const noted = ({ note }) => lines(settings.note ? note : "", FOOTNOTE);
  const top = EDGE + 20 * above.length;
  const draft = figure({ width, height: height / 2 }, options);
  const hasLabels = Boolean(settings.labels) && draft.data.some(arePoints);
  const bottom = EDGE + 15 * (noted(draft).length + hasLabels);
  const size = { width: width - 2 * EDGE, height: Math.max(100, height - top - bottom) };
  const { data, layout, note } = figure(size, options);
  const below = noted({ note });
  if (data.some(areColumns)) layout.xaxis.showticklabels = Boolean(settings.labels);
  const traces = data.map((trace) => (settings.labels ? labelled(trace) : trace));
  const styled = recoloured({ data: traces, layout }, paper, settings.palette);
  const address = await Plotly.toImage(styled, { format: "svg", ...size });
  const drawing = decodeURIComponent(address.slice(address.indexOf(",") + 1));
  const svg = new DOMParser().parseFromString(drawing, "image/svg+xml").documentElement;
  if (hasLabels) below.push(...spreadLabels(svg, paper));
  const add = (tag, attributes, ...children) => {
    const node = svg.appendChild(document.createElementNS(svg.namespaceURI, tag));
    node.append(...children);
    return withAttributes(node, attributes);
  };
  const plotted = [...svg.childNodes];
  add("rect", { width, height, fill: paper.page });
  add("g", { transform: `translate(${EDGE},${top})` }, ...plotted);
  const write = (text, y, { size, weight }) => {
    const font = { "font-family": paper.font, "font-size": size, "font-weight": weight };
    add("text", { x: EDGE, y, fill: paper.text, ...font }, text);
  };
  above.forEach((line, i) => write(line, EDGE + 14 + 20 * i, HEADING));
  below.forEach((line, i) => write(line, height - bottom + 12 + 15 * i, FOOTNOTE));
  const sides = { width: `${settings.width}mm`, height: `${settings.height}mm` };
  withAttributes(svg, { ...sides, viewBox: `0 0 ${width} ${height}` });
  return new XMLSerializer().serializeToString(svg);
}

function withAttributes(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return node;
}

function wrapped(text, { size, weight }, room, paper) {
  const stretch = (size / FONT_SIZE) * (weight === "bold" ? 1.1 : 1);
  const lines = [];
  for (const word of text.split(/\s+/).filter(Boolean)) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length && stretch * textWidth(longer, paper) <= room) lines.splice(-1, 1, longer);
    else lines.push(word);
  }
  return lines;
}

function labelled(trace) {
  if (!arePoints(trace)) return trace;
  const text = { textposition: "top center", textfont: { size: LABEL_SIZE }, cliponaxis: false };
  return { ...trace, ...text, mode: "markers+text" };
}

/** Moves each sample's name to a free side of its point, or drops it. Returns a footnote if so. */
function spreadLabels(svg, paper) {
  const labels = [...svg.querySelectorAll(".textpoint text")]
    .filter((node) => node.getAttribute("style").includes(`font-size: ${LABEL_SIZE}px`))
    .map((node) => ({ node, x: +node.getAttribute("x"), y: +node.getAttribute("y") }));
  const mean = (key) => labels.reduce((sum, label) => sum + label[key], 0) / labels.length;
  const [mx, my] = [mean("x"), mean("y")];
  const far = ({ x, y }) => Math.hypot(x - mx, y - my);
  const taken = [];
  // The outlying samples are the ones that a reader wants to name.
  for (const { node, x, y } of labels.sort((a, b) => far(b) - far(a))) {
    const half = (textWidth(node.textContent, paper) * LABEL_SIZE) / FONT_SIZE / 2 + 1;
    const inward = x < mx ? 1 : -1;
    const sides = [[0, -1], [0, 1], [inward, 0]]; // prettier-ignore
    const place = sides
      .map(([across, down]) => ({ x: x + across * (half + 5), y: y + down * LABEL_SIZE, half }))
      .find((box) =>
        taken.every(
          (other) =>
            Math.abs(box.x - other.x) > half + other.half ||
            Math.abs(box.y - other.y) > 1.3 * LABEL_SIZE,
        ),
      );
    if (!place) {
      node.remove();
      continue;
    }
    taken.push(place);
    node.parentNode.removeAttribute("transform");
    withAttributes(node, { x: place.x, y: place.y + LABEL_SIZE / 3, "text-anchor": "middle" });
  }
  const named = `${taken.length} of ${labels.length} samples have room for a name.`;
  return taken.length < labels.length ? [named] : [];
}

/** A copy in which each colour of the page's palette gives way to its like in the named one. */
export function recoloured(figure, paper, name) {
  const swaps = new Map();
  for (const [kind, colours] of Object.entries(paper.saved[name] ?? {})) {
    paper[kind].forEach((old, i) => {
      swaps.set(String(channels(old)), channels(colours[i % colours.length]));
    });
  }
  const swap = (colour) => {
    const [, rgb, opacity = 1] = colour.match(/^rgba\((\d+,\d+,\d+),(.*)\)$/) ?? [];
    const found = swaps.get(rgb ?? (colour.startsWith("#") && String(channels(colour))));
    return found ? `rgba(${found},${opacity})` : colour;
  };
  const copy = (value, isColour) => {
    if (typeof value === "string") return isColour ? swap(value) : value;
    if (Array.isArray(value)) return value.map((each) => copy(each, isColour));
    if (value?.constructor !== Object) return value;
    const entries = Object.entries(value);
    return Object.fromEntries(entries.map(([key, each]) => [key, copy(each, /color/.test(key))]));
  };
  return copy(figure, false);
}

export async function pngOf(svg, { width, height }) {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  await image.decode();
  const canvas = new OffscreenCanvas(...[width, height].map((mm) => Math.round((mm * DPI) / 25.4)));
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  const png = await canvas.convertToBlob();
  const header = 33; // the signature and the IHDR chunk
  return new Blob([png.slice(0, header), resolutionChunk(), png.slice(header)], { type: png.type });
}

/** Without a pHYs chunk, a journal's checks take a PNG for 72 or 96 dpi. */
function resolutionChunk() {
  const chunk = new Uint8Array(21);
  const numbers = new DataView(chunk.buffer);
  numbers.setUint32(0, 9);
  chunk.set(new TextEncoder().encode("pHYs"), 4);
  for (const at of [8, 12]) numbers.setUint32(at, Math.round(DPI / 0.0254));
  chunk[16] = 1; // per metre
  let crc = -1;
  for (const byte of chunk.subarray(4, 17)) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  numbers.setInt32(17, ~crc);
  return chunk;
}
