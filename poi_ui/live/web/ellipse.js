import { range } from "./numbers.js";
import { translucent } from "./theme.js";

const RADIUS_95 = Math.sqrt(5.991); // the 95% point of chi-squared with two degrees of freedom

/** Where 95% of a class would lie if it were normal: a circle through the Cholesky factor. */
export function ellipse(x, y, colour) {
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
