import { extent, formatted, range, whole } from "./numbers.js";
import {
  columnAxis,
  dotted,
  horizontalLine,
  legendHeight,
  margins,
  numberAxis,
  plotArea,
  stopAxis,
  verticalLine,
} from "./scene.js";
import { textWidth, translucent } from "./theme.js";

const WIDEST_BAR = 72;

export function curveScene(view, { stop, content, theme, size }) {
  const hasLegend = view.series.length > 1;
  const margin = margins(hasLegend ? { t: legendRoom(view, size, theme) } : {});
  const area = plotArea(size, margin);
  const lines = view.series.flatMap((series, i) =>
    seriesTraces(series, theme.categories[i], view, content, hasLegend),
  );
  const drawn = lines.flatMap((trace) => trace.y);
  const isAllZero = drawn.length && !drawn.some(Boolean);
  const level = lines.length && view.reference ? [view.reference.value] : [];
  const [low, high] = extent([...(isAllZero ? [0, 0.1] : drawn), ...level, ...view.span]);
  const headroom = Math.min(0.4, (14 * content.marks.length) / area.height);
  const limits = [low, low + (high - low) / (1 - headroom)];
  const marks = content.marks.map((mark) => verticalLine(mark.stop, limits, dotted(theme)));
  const here = view.series.map((series, i) => ({
    type: "scatter",
    mode: "markers",
    x: [stop],
    y: [series.values[stop]],
    marker: { color: theme.categories[i], size: 11 },
  }));
  const cursor = verticalLine(stop, limits, { color: theme.red, width: 2 });
  const y = numberAxis(view.axis, limits, area.height, view.percent);
  const across = stopAxis(content, area.width);
  const levelLines = level.map((value) => horizontalLine(across.range, value, dotted(theme)));
  const levelLabels = level.map((y) => {
    const gap = ((view.series[0].values[0] - y) / (limits[1] - low)) * area.height;
    const lift = gap > 0 && gap < 24 ? -8 : 8; // out of the curve's way
    return { x: -0.5, y, text: view.reference.name, align: "left", lift };
  });
  const waiting = { x: (content.stops.length - 1) / 2, y: 0, text: view.empty, backed: true };
  return {
    traces: [...marks, ...levelLines, ...lines, cursor, ...here],
    labels: lines.length ? [...markLabels(content, limits, area), ...levelLabels] : [waiting],
    margin,
    legend: hasLegend ? "top" : null,
    picksStop: true,
    x: across,
    y: { ...y, ticks: y.ticks.filter(({ value }) => lines.length && value <= high) },
  };
}

function seriesTraces({ name, values, errors }, colour, { percent }, { stops, unit }, named) {
  const x = range(values.length).filter((i) => !Number.isNaN(values[i]));
  const banded = x.filter((i) => errors[i] >= 0);
  const back = [...banded].reverse();
  const band = {
    type: "scatter",
    mode: "lines",
    x: [...banded, ...back],
    y: [...banded.map((i) => values[i] + errors[i]), ...back.map((i) => values[i] - errors[i])],
    line: { color: colour, width: 0 },
    fill: "toself",
    fillcolor: translucent(colour, 0.18),
  };
  const describe = (i) => {
    const error = errors[i] >= 0 ? ` ± ${formatted(errors[i], percent, 2)}` : "";
    return [
      `${whole(stops[i].n_variables)} ${unit}`,
      `${name}: ${formatted(values[i], percent)}${error}`,
    ];
  };
  const line = { type: "scatter", mode: "lines", x, y: x.map((i) => values[i]) };
  const style = { line: { color: colour, width: 2 }, name: named ? name : undefined };
  return [band, { ...line, ...style, hover: () => x.map(describe) }];
}

/** Each on a line of its own, on the side of its mark that has room. */
function markLabels({ marks, stops }, [low, high], area) {
  return marks.map(({ label, stop }, index) => ({
    x: stop,
    y: high - ((high - low) * (8 + 14 * index)) / area.height,
    text: label,
    backed: true,
    align: stop > stops.length / 2 ? "right" : "left",
  }));
}

export function barsScene(view, { stop, state, theme, size }) {
  const named = { series: [...view.series, view.line].filter(Boolean) };
  const margin = margins({ t: legendRoom(named, size, theme), b: 24 });
  const area = plotArea(size, margin);
  const pitch = area.width / view.names.length;
  const width = Math.min(0.8 / view.series.length, WIDEST_BAR / pitch);
  const moving = view.series.filter((series) => series.values.length > 1);
  const traces = view.series.map((series, index) => {
    const y = series.values.at(stop);
    return {
      type: "bar",
      name: series.name,
      legendgroup: series.name,
      hidden: state.hidden.has(series.name),
      x: y.map((_, i) => i + width * (index + 0.5 - view.series.length / 2)),
      y,
      width: width * 0.94,
      marker: { color: theme.measures[moving.indexOf(series)] ?? theme.grey },
      hover: () =>
        y.map((value, i) => [view.names[i], `${series.name}: ${formatted(value, view.percent)}`]),
    };
  });
  const line = view.line ? lineOverBars(view, state, theme) : [];
  const shown = traces.filter((trace) => !trace.hidden);
  const limits = barLimits([...shown, ...line].flatMap((trace) => (trace.hidden ? [] : trace.y)));
  return {
    traces: [...traces, ...line],
    labels: barLabels(shown, view, width * pitch, limits, theme),
    margin,
    legend: "top",
    x: columnAxis(view.names, area.width, theme),
    y: numberAxis(view.axis, limits, area.height, view.percent),
  };
}

function lineOverBars({ line: { name, values }, names, percent }, state, { measures }) {
  const common = { type: "scatter", x: range(values.length), y: values, legendgroup: name };
  const hover = () => values.map((value, i) => [names[i], `${name}: ${formatted(value, percent)}`]);
  return [
    { mode: "lines", line: { color: measures[2], width: 1.5 } },
    { mode: "markers", marker: { color: measures[2], size: 6 }, name, hover },
  ].map((style) => ({ ...common, ...style, hidden: state.hidden.has(name) }));
}

function barLimits(values) {
  const [low, high] = extent([0, ...values], 0.12);
  return [values.some((value) => value < 0) ? low : 0, high];
}

function legendRoom({ series }, size, theme) {
  return legendHeight(
    series.map(({ name }) => name),
    size,
    theme,
  );
}

/** Above the bars, or inside them if a line runs there. */
function barLabels(traces, { percent, line }, room, [, high], theme) {
  if (room < textWidth(percent ? "00%" : "0.000", theme)) return [];
  const label = (x, value, fill) => {
    const isShort = percent || (Math.abs(value) < 1 && value < 0.99);
    const above = { x, y: Math.max(0, value), text: formatted(value, percent, isShort ? 2 : 3) };
    const colour = fill === theme.measures[0] ? "#ffffff" : "#1f2933";
    return line && value > 0.15 * high ? { ...above, lift: -12, colour } : { ...above, lift: 9 };
  };
  return traces.flatMap(({ x, y, marker }) =>
    y.flatMap((value, i) => (Number.isNaN(value) ? [] : label(x[i], value, marker.color))),
  );
}
