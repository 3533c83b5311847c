import { formatted, range, whole } from "./numbers.js";
import { columnAxis, margins, nameAxis, plotArea, stopAxis } from "./scene.js";
import { verticalLine, widest } from "./scene.js";

const ROW_HEIGHT = 12.5;
const KEY_WIDTH = 66;
// Values are pushed this far from zero on the colour scale, which leaves a band for exact zero.
const GAP = 0.1;
const lifted = (share) => Math.sign(share) * (GAP + (1 - GAP) * Math.abs(share));

export function loadingsScene(view, { stop, theme, size, isSaved }) {
  const { margin, area, rowAxis } = frame(view, size, theme, { b: 24, t: 4 });
  const values = view.values.at(stop);
  // On the screen, rows of zeros show what has just left; in a saved figure they would mislead.
  const wanted = (isSaved && values.filter((row) => row.some(Boolean)).length) || values.length;
  const shown = range(Math.min(wanted, Math.floor(area.height / ROW_HEIGHT)));
  const place = view.rows[stop];
  shown.sort((a, b) => place[a] - place[b]);
  const names = shown.map((row) => view.names[place[row]]);
  const rows = shown.map((row) => [...values[row]]);
  const largest = Math.max(...rows.flat().map(Math.abs)) || 1;
  const [negative, faintNegative, faintPositive, positive] = theme.diverging;
  const edge = GAP / 2 - 1e-3;
  const trace = cells(
    rows.map((row) => row.map((value) => lifted(value / largest))),
    (i, j) => [names[i], `${view.columns[j]}: ${sizeText(rows[i][j])}`],
  );
  trace.zmin = -1;
  trace.colorscale = [
    [0, negative],
    [0.5 - edge, faintNegative],
    [0.5 - edge, theme.zero],
    [0.5 + edge, theme.zero],
    [0.5 + edge, faintPositive],
    [1, positive],
  ];
  // A drag does not repaint the key, so on the screen it holds no numbers.
  trace.key = {
    ticks: [
      [-1, isSaved ? formatted(-largest, false, 2) : "−max"],
      [0, "zero"],
      [1, isSaved ? formatted(largest, false, 2) : "+max"],
    ],
  };
  return {
    traces: [trace],
    margin,
    legend: "right",
    note: hiddenRows(view.counts[stop], shown.length, view.total),
    x: columnAxis(view.columns, area.width, theme),
    y: rowAxis(names),
  };
}

export function pathScene(view, { stop, content, theme, size }) {
  const { margin, area, rowAxis } = frame(view, size, theme, { t: 4 });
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
    note: left ? `The ${rows.length} that stay longest; ${whole(left)} more are not drawn.` : "",
    x: stopAxis(content, area.width),
    y,
  };
}

export function countsScene(view, { stop, theme, size }) {
  const { margin, area, rowAxis } = frame(view, size, theme, { r: 12 }, 20);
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
  const ink = (share) => (share > 0.55 ? theme.page : theme.text);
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

function frame({ names }, size, theme, changes, titleRoom = 0) {
  const width = Math.min(size.width / 4, widest(names, theme));
  const margin = margins({ l: width + 12 + titleRoom, r: KEY_WIDTH, ...changes });
  const area = plotArea(size, margin);
  const options = { length: area.height, each: ROW_HEIGHT, width, theme, downwards: true };
  return { margin, area, rowAxis: (shown) => nameAxis(shown, options) };
}

function cells(z, describe) {
  const hover = () => z.map((row, i) => row.map((_, j) => describe(i, j)));
  return { type: "heatmap", z, zmin: 0, zmax: 1, xgap: 1, ygap: 1, hover };
}

function oneSided({ zero, diverging: [strong, faint] }) {
  return [
    [0, zero],
    [GAP - 1e-3, zero],
    [GAP - 1e-3, faint],
    [1, strong],
  ];
}

function sizeText(value) {
  return value ? formatted(value) : "exactly zero";
}

function hiddenRows(selected, shown, total) {
  const [kept, zero] = [whole(selected), whole(total - selected)];
  if (selected > shown) return `The ${shown} strongest of ${kept} selected; ${zero} at zero.`;
  if (selected === shown && shown < total)
    return `${kept} selected; the ${zero} at zero are not drawn.`;
  const hidden = shown < total ? `, of which ${whole(total - shown)} not drawn` : "";
  return `${kept} selected; ${zero} at zero${hidden}.`;
}
