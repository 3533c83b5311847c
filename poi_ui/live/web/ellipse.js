import { range } from "./numbers.js";

/** `radius` standard deviations around the points' mean: a circle through the Cholesky factor. */
export function ellipse(across, up, radius) {
  const isKnown = (_, i) => Number.isFinite(across[i]) && Number.isFinite(up[i]);
  const [x, y] = [across.filter(isKnown), up.filter(isKnown)];
  const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
  const [mx, my] = [mean(x), mean(y)];
  const moment = (a, ma, b, mb) =>
    a.reduce((sum, value, i) => sum + (value - ma) * (b[i] - mb), 0) / (a.length - 1);
  const a = Math.sqrt(moment(x, mx, x, mx));
  const b = a ? moment(x, mx, y, my) / a : 0;
  const c = Math.sqrt(Math.max(0, moment(y, my, y, my) - b * b));
  const angles = range(49).map((step) => (step * Math.PI) / 24);
  return {
    x: angles.map((angle) => mx + radius * a * Math.cos(angle)),
    y: angles.map((angle) => my + radius * (b * Math.cos(angle) + c * Math.sin(angle))),
  };
}
