// The leading weights at one stop: a heatmap, or sorted bars if there is one component.

import { cells, GAP, KEY_WIDTH, lifted, ROW_HEIGHT, rowFrame, sizeText } from "./heatmaps.js";
import { formatted, range, whole } from "./numbers.js";
import { columnAxis, numberAxis, verticalLine, widest } from "./scene.js";
import { shortened } from "./theme.js";

const FEWEST_BARS = 8;

export function loadingsScene(view, { stop, theme, size, isSaved }) {
  const isBars = view.columns.length === 1;
  const margin = isBars ? { t: 4, r: 12 } : { t: 4, b: 24, r: KEY_WIDTH };
  const frame = rowFrame(view.names, size, theme, margin);
  const values = view.values.at(stop);
  // On the screen, rows of zeros show what has just left; in a saved figure they would mislead.
  const kept = values.filter((row) => row.some(Boolean)).length;
  const wanted = isBars ? kept : (isSaved && kept) || values.length;
  const rows = range(Math.min(wanted, Math.floor(frame.area.height / ROW_HEIGHT))).map((row) => {
    const place = view.rows[stop][row];
    const [name, key, tag] = [view.names[place], view.keys[place], view.tags?.[place] ?? ""];
    return { place, name, key, tag, weights: [...values[row]] };
  });
  rows.sort(isBars ? (a, b) => b.weights[0] - a.weights[0] : (a, b) => a.place - b.place);
  const largest = Math.max(0, ...rows.flatMap((row) => row.weights).map(Math.abs)) || 1;
  const y = frame.rowAxis(rows.map((row) => row.name));
  if (isBars) y.range[0] = Math.max(rows.length, FEWEST_BARS) - 0.5;
  return {
    margin: frame.margin,
    note: hiddenRows(view.counts[stop], rows.length, view.total),
    variables: rows.map((row) => row.key),
    y,
    ...(isBars ? sortedBars : heatmap)(view, rows, { largest, y, theme, isSaved, ...frame }),
  };
}

function sortedBars({ columns: [column] }, rows, { largest, area, y, theme }) {
  const bars = {
    type: "bar",
    orientation: "h",
    x: rows.map((row) => row.weights[0]),
    y: range(rows.length),
    width: 0.8,
    marker: { color: rows.map((row) => theme.diverging[row.weights[0] < 0 ? 0 : 3]) },
    hover: () => rows.map((row) => describe(row, column, 0)),
  };
  const labels = rows.map(({ tag, weights: [weight] }, y) => {
    const text = shortened(tag, area.width / 2 - 6, theme);
    return { x: 0, y, text, align: weight < 0 ? "left" : "right" };
  });
  return {
    traces: [bars, verticalLine(0, y.range, { color: theme.grey, width: 1 })],
    labels,
    x: numberAxis(`Weight in ${column}`, [-1.04 * largest, 1.04 * largest], area.width / 1.5),
  };
}

function heatmap({ columns, tags }, rows, { largest, area, theme, isSaved }) {
  const trace = cells(
    rows.map((row) => row.weights.map((weight) => lifted(weight / largest))),
    (i, j) => describe(rows[i], columns[j], j),
  );
  const [negative, faintNegative, faintPositive, positive] = theme.diverging;
  const edge = GAP / 2 - 1e-3;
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
  const room = tags ? Math.min(area.width / 2, widest(tags, theme) + 8) : 0;
  const x = columnAxis(columns, area.width - room, theme);
  const right = x.range[1];
  x.range[1] += (columns.length * room) / (area.width - room);
  const tagged = ({ tag }, y) => ({
    x: right,
    y,
    text: shortened(tag, room - 6, theme),
    align: "left",
  });
  return { traces: [trace], labels: tags ? rows.map(tagged) : [], legend: "right", x };
}

function describe({ name, tag, weights }, column, index) {
  return [name, `Weight in ${column}: ${sizeText(weights[index])}`, tag].filter(Boolean);
}

function hiddenRows(selected, shown, total) {
  const drawn = selected > shown ? `The ${shown} strongest of ` : "";
  return `${drawn}${whole(selected)} selected; ${whole(total - selected)} at zero.`;
}

/** Every variable in the table's order. `inks` has a digit for each bin: 0 if all are at zero. */
export function paintStrip(canvas, inks, theme) {
  canvas.width = inks.length;
  canvas.height = 1;
  const pen = canvas.getContext("2d");
  pen.fillStyle = theme.zero;
  pen.fillRect(0, 0, inks.length, 1);
  pen.fillStyle = theme.text;
  [...inks].forEach((ink, bin) => {
    if (ink === "0") return;
    pen.globalAlpha = 0.45 + 0.045 * ink;
    pen.fillRect(bin, 0, 1, 1);
  });
}
