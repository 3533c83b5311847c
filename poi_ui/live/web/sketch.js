// A scene painted straight onto a canvas that covers the Plotly figure while the slider moves.
// Plotly needs tens of milliseconds for a figure; this needs about one.

import { plotArea, TITLE_OFFSET } from "./scene.js";
import { colourAt, FONT_SIZE } from "./theme.js";

const OUTLINES = {
  square: [
    [-1, -1],
    [1, -1],
    [1, 1],
    [-1, 1],
  ],
  diamond: [
    [0, -1.3],
    [1.3, 0],
    [0, 1.3],
    [-1.3, 0],
  ],
  "triangle-up": [
    [0, -1],
    [1.15, 0.5],
    [-1.15, 0.5],
  ],
};

export function sketch(canvas, scene, theme, size) {
  const pen = blankCanvas(canvas, size);
  const { margin } = scene;
  const area = { left: margin.l, top: margin.t, ...plotArea(size, margin) };
  const to = {
    x: scale(scene.x.range, area.left, area.width),
    y: scale(scene.y.range, area.top + area.height, -area.height),
  };
  pen.font = `${FONT_SIZE}px ${theme.font}`;
  pen.textBaseline = "middle";
  coverAllButLegend(pen, scene, area, size, theme);
  paintAxes(pen, scene, area, to, theme);
  pen.save();
  pen.beginPath();
  pen.rect(area.left, area.top, area.width, area.height);
  pen.clip();
  for (const trace of scene.traces) {
    if (!trace.hidden) PAINTERS[trace.mode ?? trace.type](pen, trace, to);
  }
  pen.restore();
  for (const label of scene.labels ?? []) paintLabel(pen, label, to, theme);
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

function blankCanvas(canvas, { width, height }) {
  const ratio = window.devicePixelRatio;
  const [across, down] = [Math.round(width * ratio), Math.round(height * ratio)];
  if (canvas.width !== across || canvas.height !== down) {
    Object.assign(canvas, { width: across, height: down });
  }
  const pen = canvas.getContext("2d");
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, width, height);
  return pen;
}

function scale([low, high], start, length) {
  return (value) => start + ((value - low) / (high - low)) * length;
}

/** Legends do not change along the path, so Plotly's own shows through. */
function coverAllButLegend(pen, { legend }, area, { width, height }, theme) {
  const right = area.left + area.width + 2;
  pen.fillStyle = theme.page;
  pen.fillRect(0, 0, width, height);
  if (legend === "top") pen.clearRect(0, 0, width, area.top - 7);
  if (legend === "right") pen.clearRect(right, 0, width, area.top + area.height + 4);
}

function paintAxes(pen, { x, y }, area, to, theme) {
  const bottom = area.top + area.height;
  pen.fillStyle = theme.grid;
  for (const { value } of x.grid ? x.ticks : []) {
    pen.fillRect(Math.floor(to.x(value)), area.top, 1, area.height);
  }
  for (const { value } of y.grid ? y.ticks : []) {
    pen.fillRect(area.left, Math.floor(to.y(value)), area.width, 1);
  }
  pen.fillStyle = theme.text;
  pen.textAlign = "right";
  for (const { value, text } of y.ticks) pen.fillText(text, area.left - 5, to.y(value));
  pen.textAlign = "center";
  for (const { value, text } of x.ticks) pen.fillText(text, to.x(value), bottom + 13);
  pen.fillText(x.title, area.left + area.width / 2, bottom + TITLE_OFFSET);
  pen.save();
  pen.translate(9, area.top + area.height / 2);
  pen.rotate(-Math.PI / 2);
  pen.fillText(y.title, 0, 0);
  pen.restore();
}

function paintLabel(pen, { x, y, text, align = "center", lift = 0, colour, backed }, to, theme) {
  const [across, down] = [to.x(x) + { left: 4, center: 0, right: -4 }[align], to.y(y) - lift];
  if (backed) {
    const { width } = pen.measureText(text);
    pen.fillStyle = theme.page;
    pen.fillRect(across - width * { left: 0, center: 0.5, right: 1 }[align], down - 7, width, 14);
  }
  pen.fillStyle = colour ?? theme.text;
  pen.textAlign = align;
  pen.fillText(text, across, down);
}

const PAINTERS = {
  markers(pen, { x, y, marker }, to) {
    const { color, colorscale, cmin, cmax } = marker;
    const [radius, outline] = [marker.size / 2, OUTLINES[marker.symbol]];
    pen.globalAlpha = marker.opacity ?? 1;
    if (!colorscale) Object.assign(pen, { fillStyle: color, strokeStyle: color, lineWidth: 1 });
    pen.setLineDash([]);
    x.forEach((value, i) => {
      const [across, down] = [to.x(value), to.y(y[i])];
      if (colorscale) pen.fillStyle = colourAt(colorscale, (color[i] - cmin) / (cmax - cmin));
      pen.beginPath();
      if (outline) for (const [u, v] of outline) pen.lineTo(across + u * radius, down + v * radius);
      else pen.arc(across, down, radius, 0, 2 * Math.PI);
      if (marker.symbol === "circle-open") pen.stroke();
      else pen.fill();
    });
    pen.globalAlpha = 1;
  },

  lines(pen, { x, y, line, fillcolor }, to) {
    pen.beginPath();
    x.forEach((value, i) => pen.lineTo(to.x(value), to.y(y[i]))); // a canvas passes over NaN
    if (fillcolor) {
      pen.fillStyle = fillcolor;
      pen.fill();
    }
    if (!line.width) return;
    Object.assign(pen, { strokeStyle: line.color, lineWidth: line.width });
    pen.setLineDash(line.dash ? [3, 3] : []);
    pen.stroke();
  },

  bar(pen, { x, y, width, marker: { color }, orientation }, to) {
    const across = (middle) => [middle - width / 2, middle + width / 2];
    x.forEach((value, i) => {
      const isLying = orientation === "h";
      const [left, right] = (isLying ? [0, value] : across(value)).map(to.x);
      const [top, bottom] = (isLying ? across(y[i]) : [0, y[i]]).map(to.y);
      pen.fillStyle = Array.isArray(color) ? color[i] : color;
      pen.fillRect(left, top, right - left, bottom - top);
    });
  },

  heatmap(pen, { z, zmin, zmax, colorscale, xgap, ygap }, to) {
    const edge = (along, index) => Math.round(along(index - 0.5));
    z.forEach((row, i) => {
      const [top, bottom] = [edge(to.y, i), edge(to.y, i + 1)];
      row.forEach((value, j) => {
        const [left, right] = [edge(to.x, j), edge(to.x, j + 1)];
        pen.fillStyle = colourAt(colorscale, (value - zmin) / (zmax - zmin));
        pen.fillRect(left, top, right - left - xgap, bottom - top - ygap);
      });
    });
  },
};
