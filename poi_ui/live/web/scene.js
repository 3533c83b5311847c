// A scene is one view at one stop: Plotly traces, two axes with their ticks, margins and labels.
// plot.js gives it to Plotly, and sketch.js paints the same thing during a drag.

import { range, roundTicks, whole } from "./numbers.js";
import { shortened, textWidth } from "./theme.js";

export const TITLE_OFFSET = 30;

export function margins(changes = {}) {
  return { l: 58, r: 12, t: 10, b: 42, ...changes };
}

/** The room for a legend above the plot. Plotly wraps a long one into equal columns. */
export function legendHeight(names, { width }, theme) {
  const [symbol, room] = [45, plotArea({ width }, margins()).width - 6];
  const total = names.reduce((sum, name) => sum + textWidth(name, theme) + symbol, 0);
  const columns = Math.max(1, Math.floor(room / (widest(names, theme) + symbol)));
  return 11 + 19 * (total <= room ? 1 : Math.ceil(names.length / columns));
}

export function plotArea({ width, height }, margin) {
  return { width: width - margin.l - margin.r, height: height - margin.t - margin.b };
}

export function numberAxis(title, limits, length, percent = false) {
  return { title, range: limits, ticks: roundTicks(limits, length / 45, percent), grid: true };
}

/** Names at 0, 1, 2…, each at most `width` wide, and only as many as `length` has room for. */
export function nameAxis(names, { length, each, width, theme, downwards = false }) {
  const every = Math.max(1, Math.ceil((names.length * each) / length));
  const ticks = range(names.length)
    .filter((index) => index % every === 0)
    .map((value) => ({ value, text: shortened(names[value], width, theme) }));
  const limits = [-0.5, names.length - 0.5];
  return { title: "", range: downwards ? limits.reverse() : limits, ticks };
}

export function columnAxis(names, length, theme) {
  const room = length / names.length - 4;
  const width = Math.max(40, room);
  // "Direction 7" cut short says nothing, whereas "7" or "D7" does.
  const forms = ["$2", "$1$2"].map((form) =>
    names.map((name) => name.replace(/^(.).* (\d+)$/u, form)),
  );
  const short = forms.find((form) => new Set(form).size === names.length);
  const shown = short && widest(names, theme) > room ? short : names;
  const each = Math.min(width, widest(shown, theme)) + 4;
  return nameAxis(shown, { length: length + 1, each, width, theme });
}

/** The slider's stops, evenly spaced as on the slider, and labelled by the variables they keep. */
export function stopAxis({ stops, unit }, length) {
  const every = Math.ceil((stops.length * 46) / length);
  const ticks = range(stops.length)
    .filter((index) => (stops.length - 1 - index) % every === 0)
    .map((value) => ({ value, text: whole(stops[value].n_variables) }));
  const title = `${unit[0].toUpperCase()}${unit.slice(1)} kept, as λ grows`;
  return { title, range: [-0.5, stops.length - 0.5], ticks };
}

export function verticalLine(x, y, line) {
  return { type: "scatter", mode: "lines", x: [x, x], y, line };
}

export function horizontalLine(x, y, line) {
  return { type: "scatter", mode: "lines", x, y: [y, y], line };
}

export function dotted(theme) {
  return { color: theme.grey, width: 1, dash: "dot" };
}

export function widest(names, theme) {
  return Math.max(0, ...names.map((name) => textWidth(name, theme)));
}
