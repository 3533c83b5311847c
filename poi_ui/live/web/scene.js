// A scene is one of the library's views at one stop and one size. What it shows is decided in
// poi_core/figures. plot.js gives it to Plotly, and sketch.js paints the same thing during a drag.

import { axisOf, equalised, fittingTitle, ROW_HEIGHT, widest } from "./axes.js";
import { ellipse } from "./ellipse.js";
import { besideRoom, placedLabels, ruleLabels } from "./labels.js";
import { clamp, range } from "./numbers.js";
import { textWidth } from "./theme.js";

export const TITLE_OFFSET = 30;
const KEY_WIDTH = 72;
const FEWEST_BARS = 8;

/** As in a link: "1-3" for the first and third columns. */
export const pairName = (pair) => pair.map((column) => column + 1).join("-");

export function pairOf(view, state) {
  const pairs = Object.values(view.pairs);
  return pairs.find((pair) => pairName(pair) === state.axes) ?? pairs[0];
}

export function plotArea({ width, height }, margin) {
  return { width: width - margin.l - margin.r, height: height - margin.t - margin.b };
}

export function sceneOf(view, options) {
  const { stop, state, theme, size, isSaved, ellipses = view.ellipses } = options;
  const pair = pairOf(view, state);
  const axes = pair.map((column) => view.axes[column]);
  const { margin, legend } = frameOf(view, axes, size, theme);
  const area = plotArea(size, margin);
  const { rows, note } = rowsOf(view, area, (value) => valueAt(value, { stop, isSaved, theme }));
  const at = (value) => valueAt(value, { stop, isSaved, theme, rows });
  const labels = view.labels.filter(({ group }) => !state.hidden.has(group));
  const room = besideRoom(labels, area, theme);
  let limits = axes.map((axis) => at((ellipses && axis.outlined) || axis.range));
  if (view.equal_scales) limits = equalised(limits, area);
  const [x, y] = ["x", "y"].map((side, i) =>
    axisOf(
      { ...axes[i], names: at(axes[i].names), range: state.zoom[side] ?? limits[i] },
      { length: i ? area.height : area.width - room, isAcross: !i, size, theme },
    ),
  );
  x.range[1] += ((x.range[1] - x.range[0]) * room) / (area.width - room);
  x.title = fittingTitle(axes[0], at, size.width, theme);
  y.title = fittingTitle(axes[1], at, area.height + 2 * margin.t, theme);
  const traces = view.traces.flatMap((trace) =>
    marksOf(at(trace), { ...options, pair, ellipses, count: pointCount(view) }),
  );
  if (traces[0]?.orientation === "h") y.range[0] = Math.max(y.range[0], FEWEST_BARS - 0.5);
  const rules = view.rules.map(at);
  const frame = { x, y, area, theme };
  return {
    traces: [...traces, ...rules.map((rule) => lineOf(rule, frame)), ...rings(traces, options)],
    labels: [...placedLabels(labels.map(at), frame), ...ruleLabels(rules, frame)],
    ...{ margin, legend, x, y },
    zoomable: view.kind === "scatter",
    lassoes: options.picks && !state.zooms,
    picksStop: axes[0].kind === "stops",
    variables: at(view.variables),
    note: note + at(view.note) + (ellipses ? " Ellipses: 95% of a normal class." : ""),
  };
}

/** Python's `Along` holds a value for each stop. Colours become the theme's. */
function valueAt(value, options, isColour = false) {
  const { stop, isSaved, rows, theme } = options;
  if (typeof value === "string") return isColour ? (theme.swaps[value] ?? value) : value;
  if (Array.isArray(value)) {
    return isColour ? value.map((each) => valueAt(each, options, true)) : value;
  }
  if (value?.constructor !== Object) return value;
  if (!("by_row" in value)) {
    const entry = ([name, each]) => [name, valueAt(each, options, /color(scale)?$/.test(name))];
    return Object.fromEntries(Object.entries(value).map(entry));
  }
  if (!isSaved && "on_screen" in value) return value.on_screen;
  let found = value.values.at(Math.min(stop, value.values.length - 1));
  if (value.by_row) found = rows.map((row) => found[row]);
  return value.table ? found.map((place) => valueAt(value.table[place], options, isColour)) : found;
}

/** As many of the leading rows as there is room for. */
function rowsOf({ rows }, area, at) {
  if (!rows) return { note: "" };
  const order = at(rows.order);
  const count = Math.min(at(rows.most), order.length, Math.floor(area.height / ROW_HEIGHT));
  const note = at(rows.total) > count ? `The ${count} strongest of ` : "";
  return { rows: range(count).sort((a, b) => order[a] - order[b]), note };
}

/** The margins take in the names at every stop, so that the plot holds still during a drag. */
function frameOf(view, [across, up], size, theme) {
  const names = view.traces.flatMap((trace) => trace.name ?? []);
  const isNarrow = size.width < Math.min(450, 1.35 * size.height) && names.length <= 6;
  const legend = view.legend === "auto" ? (isNarrow ? "top" : "right") : view.legend;
  const margin = { l: 58, r: 12, t: up.kind === "rows" ? 4 : 10, b: across.name ? 42 : 24 };
  if (up.kind === "rows") {
    const room = Math.min(size.width / 3.5, widest(up.names.table ?? up.names, theme));
    margin.l = room + (up.name ? 32 : 12);
  }
  if (legend === "top") margin.t = legendHeight(names, size.width - 76, theme);
  if (legend === "right") margin.r = names.length ? widest(names, theme) + 56 : KEY_WIDTH;
  return { margin, legend };
}

/** Plotly wraps a long legend into equal columns. */
function legendHeight(names, room, theme) {
  const symbol = 45;
  const total = names.reduce((sum, name) => sum + textWidth(name, theme) + symbol, 0);
  const columns = Math.max(1, Math.floor(room / (widest(names, theme) + symbol)));
  return 11 + 19 * (total <= room ? 1 : Math.ceil(names.length / columns));
}

function pointCount({ traces }) {
  return traces.reduce((sum, { points, text }) => sum + (points ? text.length : 0), 0);
}

function marksOf({ points, ellipse: outline, ...trace }, { pair, ellipses, count, state, size }) {
  trace.hidden = state.hidden.has(trace.legendgroup);
  if (trace.orientation === "h") trace.y = range(trace.x.length);
  if (!points) return [trace];
  [trace.x, trace.y] = pair.map((column) => points.map((point) => point[column]));
  const room = Math.min(size.width, size.height) / Math.sqrt(count);
  trace.marker.size = Math.round(clamp(0.55 * room, 3, trace.marker.size));
  if (!ellipses || !outline) return [trace];
  const { radius, ...style } = outline;
  const { legendgroup, hidden } = trace;
  const ring = { type: "scatter", mode: "lines", legendgroup, hidden, ...style };
  return [{ ...ring, ...ellipse(trace.x, trace.y, radius) }, trace];
}

function lineOf({ axis, at, line }, { x, y }) {
  const ends = axis === "x" ? { x: [at, at], y: y.range } : { x: x.range, y: [at, at] };
  return { type: "scatter", mode: "lines", line, ...ends };
}

function rings(traces, { picked, theme }) {
  const samples = traces.filter((trace) => trace.meta === "samples");
  if (!picked?.length || !samples.length) return [];
  const wanted = new Set(picked);
  const [x, y] = ["x", "y"].map((side) =>
    samples.flatMap((trace) => trace[side].filter((_, i) => wanted.has(trace.customdata[i]))),
  );
  const marker = { symbol: "circle-open", color: theme.text, size: samples[0].marker.size + 7 };
  return [{ type: "scatter", mode: "markers", x, y, marker }];
}
