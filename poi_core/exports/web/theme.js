import { clamp } from "./numbers.js";

export const FONT_SIZE = 12;
const LIGHT = { page: "#ffffff", grid: "#e6eaee" };
const DARK = { page: "#11161c", grid: "#28313b", zero: "#1f252c" };
const ruler = document.createElement("canvas").getContext("2d");
const widths = new Map();
document.fonts.addEventListener("loadingdone", () => widths.clear());

export function pageTheme(node, palette) {
  const style = getComputedStyle(node);
  const page = style.getPropertyValue("--st-background-color").trim();
  const isDark = channels(page).reduce((sum, each) => sum + each) < 384;
  const base = isDark ? { ...DARK, diverging: palette.diverging_on_dark } : LIGHT;
  const theme = { ...palette, ...base, palette, page, text: style.color, font: style.fontFamily };
  // The library's figures are in the colours of a light page.
  const colours = ({ text, zero, diverging }) => [text, zero, ...diverging];
  const swaps = colours(palette).map((colour, i) => [colour, colours(theme)[i]]);
  return { ...theme, swaps: Object.fromEntries(swaps) };
}

/** Saved figures go into papers and slides, so they are light and use a font that everyone has. */
export function printTheme(palette) {
  return { ...palette, ...LIGHT, palette, swaps: {}, font: "Arial, Helvetica, sans-serif" };
}

/** Remembered, since every step of a drag measures the same names again. */
export function textWidth(text, theme) {
  const key = `${theme.font} ${text}`;
  if (!widths.has(key)) {
    if (widths.size > 10_000) widths.clear();
    ruler.font = `${FONT_SIZE}px ${theme.font}`;
    widths.set(key, ruler.measureText(text).width);
  }
  return widths.get(key);
}

export function shortened(text, width, theme) {
  const full = textWidth(text, theme);
  if (full <= width) return text;
  return `${text.slice(0, Math.max(1, Math.floor((text.length * width) / full) - 2))}…`;
}

/** The colour at `share` of a Plotly colour scale. */
export function colourAt(scale, share) {
  const place = clamp(share, 0, 1);
  const upper = Math.max(
    1,
    scale.findIndex(([stop]) => stop >= place),
  );
  const [[from, low], [to, high]] = [scale[upper - 1], scale[upper]];
  const weight = (place - from) / (to - from || 1);
  const [start, end] = [channels(low), channels(high)];
  return `rgb(${start.map((value, i) => Math.round(value + weight * (end[i] - value))).join(",")})`;
}

const known = new Map();

export function channels(colour) {
  if (!known.has(colour)) {
    ruler.fillStyle = colour; // read back as #rrggbb, whatever the notation
    known.set(
      colour,
      [1, 3, 5].map((at) => parseInt(ruler.fillStyle.slice(at, at + 2), 16)),
    );
  }
  return known.get(colour);
}
