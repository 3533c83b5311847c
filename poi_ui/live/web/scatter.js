import { ellipse } from "./ellipse.js";
import { clamp, extent, formatted, range } from "./numbers.js";
import { dotted, horizontalLine, legendHeight, margins, nameAxis } from "./scene.js";
import { numberAxis, plotArea, verticalLine, widest } from "./scene.js";
import { shortened, textWidth } from "./theme.js";

const NAME_WIDTH = 96;
const MOST_NAMED = 8;

/** As in a link: "1-3" for the first and third columns. */
export const pairName = (pair) => pair.map((column) => column + 1).join("-");

export function pairOf({ pairs }, state) {
  return pairs.find((pair) => pairName(pair) === state.axes) ?? pairs[0];
}

export function canHaveEllipses(view, state) {
  return Boolean(view.colour?.classes) && !view.limits && pairOf(view, state)[1] !== null;
}

export function scatterScene(view, options) {
  const { stop, state, theme, size, picked, ellipses = view.ellipses } = options;
  const [across, up] = pairOf(view, state);
  const rows = view.scores.at(stop);
  const classes = view.colour?.classes;
  const x = rows.map((row) => row[across]);
  const y = rows.map((row, i) => (up === null ? lane(view.colour, i) : row[up]));
  const hover = (i) => describe(view, i, rows[i], [across, up]);
  const groups = groupsOf(view, theme);
  const hasEllipses = ellipses && canHaveEllipses(view, state);
  const markerWidth = markerSize(rows.length, size);
  const traces = groups.flatMap((group) => {
    const common = { type: "scatter", legendgroup: group.key, hidden: state.hidden.has(group.key) };
    const [gx, gy] = [x, y].map((values) => group.members.map((i) => values[i]));
    const points = { ...common, mode: "markers", name: group.name, x: gx, y: gy, meta: "samples" };
    points.marker = { ...group.marker, size: markerWidth, opacity: 0.85 };
    points.hover = () => group.members.map(hover);
    points.text = () => group.members.map((i) => view.ids[i]);
    points.customdata = group.members.map((i) => view.keys[i]);
    if (!hasEllipses || gx.length < 3) return [points];
    return [{ ...common, ...ellipse(gx, gy, group.marker.color) }, points];
  });
  if (picked?.length) traces.push(rings(view, picked, x, y, markerWidth + 7, theme));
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
  const bounds = view.limits?.at(stop);
  const corners = bounds ? [{ x: [0, bounds[0]], y: [bounds[1]] }] : [];
  const [xs, ys] = limits([...traces, ...corners], view.equalScales && area);
  const scene = {
    traces,
    margin,
    legend,
    zoomable: true,
    lassoes: options.picks && !state.zooms,
    note: [view.omitted, hasEllipses && "Ellipses: 95% of a normal class."]
      .filter(Boolean)
      .join(" "),
    x: numberAxis(
      axisTitle(view, across, stop, size.width, theme),
      state.zoom.x ?? xs,
      area.width / 1.5,
    ),
    y:
      up === null
        ? laneAxis(classes ?? [""], area.height, theme)
        : numberAxis(
            axisTitle(view, up, stop, area.height + 2 * margin.t, theme),
            state.zoom.y ?? ys,
            area.height,
          ),
  };
  if (!bounds) return scene;
  const line = { ...dotted(theme), color: theme.text };
  traces.push(verticalLine(bounds[0], ys, line));
  traces.push(horizontalLine(xs, bounds[1], line));
  return { ...scene, labels: outlierLabels(view.ids, x, y, bounds, scene, area, theme) };
}

function axisTitle({ axes, shares }, column, stop, room, theme) {
  const [name, share] = [axes[column], shares?.at(stop)[column]];
  if (!(share >= 0)) return name;
  const fits = textWidth(`${name} (0.0% of variance)`, theme) <= room;
  return `${name} (${formatted(share, true, 2)}${fits ? " of variance" : ""})`;
}

function rings({ keys }, picked, x, y, size, theme) {
  const wanted = new Set(picked);
  const rows = range(keys.length).filter((i) => wanted.has(keys[i]));
  const marker = { symbol: "circle-open", color: theme.text, size };
  const [px, py] = [x, y].map((values) => rows.map((i) => values[i]));
  return { type: "scatter", mode: "markers", x: px, y: py, marker };
}

/** The samples farthest past a limit, but for any whose name would cover another. */
function outlierLabels(ids, x, y, bounds, scene, area, theme) {
  const excess = (i) => Math.max(Math.sqrt(x[i] / bounds[0]), y[i] / bounds[1] || 0);
  const share = (value, { range: [low, high] }) => (value - low) / (high - low);
  const placed = [];
  const beyond = range(ids.length).filter((i) => excess(i) > 1);
  for (const i of beyond.sort((a, b) => excess(b) - excess(a)).slice(0, MOST_NAMED)) {
    const [u, v] = [share(x[i], scene.x), share(y[i], scene.y)];
    const text = ` ${shortened(ids[i], NAME_WIDTH, theme)} `;
    const width = textWidth(text, theme) / area.width;
    const [left, align] = u + width > 1 ? [u - width, "right"] : [u, "left"];
    const covers = (other) =>
      Math.abs(v - other.v) * area.height < 13 &&
      left < other.left + other.width &&
      other.left < left + width;
    if (Math.min(u, v) < 0 || Math.max(u, v) > 1 || placed.some(covers)) continue;
    placed.push({ x: x[i], y: y[i], text, align, left, width, v });
  }
  return placed;
}

function markerSize(count, { width, height }) {
  return Math.round(clamp(0.55 * Math.sqrt(Math.min(width, height) ** 2 / count), 3, 8));
}

function groupsOf({ colour, ids }, theme) {
  const everyone = range(ids.length);
  if (!colour) return [{ members: everyone, marker: { color: theme.measures[0] } }];
  if (!colour.classes) return shadedGroups(colour, everyone, theme);
  return colour.classes.map((name, code) => ({
    key: `class ${name}`,
    name: shortened(name, NAME_WIDTH, theme),
    members: everyone.filter((i) => colour.codes[i] === code),
    marker: {
      color: theme.categories[colour.shades[code] % theme.categories.length] ?? theme.grey,
      symbol: theme.symbols[colour.shades[code] % theme.symbols.length] ?? "circle",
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
