import { formatted, range, whole } from "./numbers.js";
import { columnAxis, margins, nameAxis, plotArea, stopAxis } from "./scene.js";
import { verticalLine, widest } from "./scene.js";

export const ROW_HEIGHT = 12.5;
export const KEY_WIDTH = 66;
// Values are pushed this far from zero on the colour scale, which leaves a band for exact zero.
export const GAP = 0.1;
export const lifted = (share) => Math.sign(share) * (GAP + (1 - GAP) * Math.abs(share));

export function pathScene(view, { stop, content, theme, size }) {
  const { margin, area, rowAxis } = rowFrame(view.names, size, theme, { t: 4, r: KEY_WIDTH });
  const rows = range(view.names.length).map((row) => view.values.at(row));
  const trace = cells(
    rows.map((row) => row.map(lifted)),
    (i, j) => [
      view.names[i],
      `With ${whole(content.stops[j].n_variables)} ${content.unit}`,
      rows[i][j] ? `${formatted(rows[i][j], true, 2)} of the largest loading` : sizeText(0),
    ],
  );
  Object.assign(trace, { xgap: 0, ygap: 0, colorscale: oneSided(theme) });
  trace.key = {
    ticks: [
      [GAP / 2, "zero"],
      [1, "max"],
    ],
  };
  const y = rowAxis(view.names);
  const left = view.total - rows.length;
  return {
    traces: [trace, verticalLine(stop, y.range, { color: theme.red, width: 2 })],
    margin,
    legend: "right",
    picksStop: true,
    variables: view.keys,
    note: left ? `The ${rows.length} that stay longest; ${whole(left)} more are not drawn.` : "",
    x: stopAxis(content, area.width),
    y,
  };
}

export function countsScene(view, { stop, theme, size }) {
  const { margin, area, rowAxis } = rowFrame(view.names, size, theme, { r: 12 }, 20);
  const rows = view.values.at(stop).map((row) => [...row]);
  const shares = rows.map((row) => {
    const total = row.reduce((sum, count) => sum + count, 0);
    return row.map((count) => count / total || 0);
  });
  const [across, up] = view.axes;
  const trace = cells(
    shares.map((row) => row.map(lifted)),
    (i, j) => [`${up}: ${view.names[i]}`, `${across}: ${view.names[j]}`, whole(rows[i][j])],
  );
  const ink = (share) => (share > 0.55 ? "#ffffff" : share ? "#1f2933" : theme.text);
  const labels = rows.flatMap((row, y) =>
    row.map((count, x) => ({ x, y, text: whole(count), colour: ink(shares[y][x]) })),
  );
  return {
    traces: [{ ...trace, colorscale: oneSided(theme) }],
    labels: area.height / rows.length >= ROW_HEIGHT ? labels : [],
    margin,
    x: { ...columnAxis(view.names, area.width, theme), title: across },
    y: { ...rowAxis(view.names), title: up },
  };
}

export function rowFrame(names, size, theme, changes, titleRoom = 0) {
  const width = Math.min(size.width / 3.5, widest(names, theme));
  const margin = margins({ l: width + 12 + titleRoom, ...changes });
  const area = plotArea(size, margin);
  const options = { length: area.height, each: ROW_HEIGHT, width, theme, downwards: true };
  return { margin, area, rowAxis: (shown) => nameAxis(shown, options) };
}

export function cells(z, describe) {
  const hover = () => z.map((row, i) => row.map((_, j) => describe(i, j)));
  return { type: "heatmap", z, zmin: 0, zmax: 1, xgap: 1, ygap: 1, hover };
}

function oneSided({ zero, measures: [strong, faint] }) {
  return [
    [0, zero],
    [GAP - 1e-3, zero],
    [GAP - 1e-3, faint],
    [1, strong],
  ];
}

export function sizeText(value) {
  return value ? formatted(value) : "exactly zero";
}
