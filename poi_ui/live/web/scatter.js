import { clamp, extent, formatted, range } from "./numbers.js";
import { legendHeight, margins, nameAxis, numberAxis, plotArea, widest } from "./scene.js";
import { shortened, translucent } from "./theme.js";

const RADIUS_95 = Math.sqrt(5.991); // the 95% point of chi-squared with two degrees of freedom
const NAME_WIDTH = 96;

export function scatterScene(view, { stop, state, theme, size }) {
  const [across, up] = view.pairs[state.pair] ?? view.pairs[0];
  const rows = view.scores.at(stop);
  const classes = view.colour?.classes;
  const x = rows.map((row) => row[across]);
  const y = rows.map((row, i) => (up === null ? lane(view.colour, i) : row[up]));
  const hover = (i) => describe(view, i, rows[i], [across, up]);
  const groups = groupsOf(view, theme);
  const traces = groups.flatMap((group) => {
    const common = { type: "scatter", legendgroup: group.key, hidden: state.hidden.has(group.key) };
    const [gx, gy] = [x, y].map((values) => group.members.map((i) => values[i]));
    const points = { ...common, mode: "markers", name: group.name, x: gx, y: gy };
    points.marker = { ...group.marker, size: markerSize(rows.length, size), opacity: 0.85 };
    points.hover = () => group.members.map(hover);
    if (!view.ellipses || !classes || up === null || gx.length < 3) return [points];
    return [{ ...common, ...ellipse(gx, gy, group.marker.color) }, points];
  });
  const names = Math.min(NAME_WIDTH, widest(classes ?? [], theme));
  const fitsOnTop =
    classes && size.width < Math.min(450, 1.35 * size.height) && classes.length <= 6;
  const legend = fitsOnTop ? "top" : view.colour && "right";
  const margin = margins();
  if (fitsOnTop)
    margin.t = legendHeight(
      groups.map((group) => group.name),
      size,
      theme,
    );
  else if (legend) margin.r = classes ? names + 56 : 76;
  if (up === null) margin.l = names + 16;
  const area = plotArea(size, margin);
  const [xs, ys] = limits(traces, view.equalScales && area);
  return {
    traces,
    margin,
    legend,
    zoomable: true,
    note: view.omitted,
    x: numberAxis(view.axes[across], state.zoom.x ?? xs, area.width / 1.5),
    y:
      up === null
        ? laneAxis(classes ?? [""], area.height, theme)
        : numberAxis(view.axes[up], state.zoom.y ?? ys, area.height),
  };
}

function markerSize(count, { width, height }) {
  return Math.round(clamp(0.55 * Math.sqrt(Math.min(width, height) ** 2 / count), 3, 8));
}

function groupsOf({ colour, ids }, theme) {
  const everyone = range(ids.length);
  if (!colour) return [{ members: everyone, marker: { color: theme.blue } }];
  if (!colour.classes) return shadedGroups(colour, everyone, theme);
  return colour.classes.map((name, code) => ({
    key: `class ${name}`,
    name: shortened(name, NAME_WIDTH, theme),
    members: everyone.filter((i) => colour.codes[i] === code),
    marker: {
      color: theme.categories[code % theme.categories.length],
      symbol: theme.symbols[code % theme.symbols.length],
    },
  }));
}

function shadedGroups({ name, values }, everyone, theme) {
  const known = everyone.filter((i) => !Number.isNaN(values[i]));
  const [cmin, cmax] = extent(values, 1e-9);
  const { sequential } = theme;
  const colorscale = sequential.map((colour, i) => [i / (sequential.length - 1), colour]);
  const color = known.map((i) => values[i]);
  return [
    { members: everyone.filter((i) => Number.isNaN(values[i])), marker: { color: theme.grey } },
    { members: known, marker: { color, cmin, cmax, colorscale, key: { title: name } } },
  ];
}

/** One direction is drawn as a strip for each class, spread by a jitter that never changes. */
function lane(colour, index) {
  return (colour?.codes?.[index] ?? 0) + 0.6 * (((index * 0.618034) % 1) - 0.5);
}

function laneAxis(names, length, theme) {
  return nameAxis(names, { length, each: 13, width: NAME_WIDTH, theme, downwards: true });
}

function describe({ ids, colour, axes }, index, row, columns) {
  const lines = [ids[index]];
  if (colour && !columns.some((column) => axes[column] === colour.name)) {
    const value =
      colour.classes?.[colour.codes[index]] ?? formatted(colour.values[index], false, 4);
    lines.push(`${colour.name}: ${value}`);
  }
  const drawn = columns.filter((column) => column !== null);
  return [...lines, ...drawn.map((j) => `${axes[j]}: ${formatted(row[j], false, 4)}`)];
}

function limits(traces, area) {
  const spans = ["x", "y"].map((axis) => extent(traces.flatMap((trace) => trace[axis])));
  if (!area) return spans;
  const lengths = [area.width, area.height];
  const scale = Math.max(...spans.map(([low, high], i) => (high - low) / lengths[i]));
  return spans.map(([low, high], i) =>
    [-1, 1].map((side) => (low + high + side * scale * lengths[i]) / 2),
  );
}

/** Where 95% of a class would lie if it were normal: a circle through the Cholesky factor. */
function ellipse(x, y, colour) {
  const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
  const [mx, my] = [mean(x), mean(y)];
  const moment = (a, ma, b, mb) =>
    a.reduce((sum, value, i) => sum + (value - ma) * (b[i] - mb), 0) / (a.length - 1);
  const a = Math.sqrt(moment(x, mx, x, mx));
  const b = a ? moment(x, mx, y, my) / a : 0;
  const c = Math.sqrt(Math.max(0, moment(y, my, y, my) - b * b));
  const angles = range(49).map((step) => (step * Math.PI) / 24);
  return {
    mode: "lines",
    x: angles.map((angle) => mx + RADIUS_95 * a * Math.cos(angle)),
    y: angles.map((angle) => my + RADIUS_95 * (b * Math.cos(angle) + c * Math.sin(angle))),
    line: { color: translucent(colour, 0.7), width: 1 },
    fill: "toself",
    fillcolor: translucent(colour, 0.1),
  };
}
