// The ticks and the title that an axis has room for.

import { range, roundTicks } from "./numbers.js";
import { shortened, textWidth } from "./theme.js";

export const ROW_HEIGHT = 12.5;

export function widest(names, theme) {
  return Math.max(0, ...names.map((name) => textWidth(name, theme)));
}

export function axisOf({ kind, names, range: limits, percent }, options) {
  const { length, isAcross, size, theme } = options;
  if (kind === "numbers") {
    const ticks = roundTicks(limits, length / (isAcross ? 68 : 45), percent);
    return { range: [...limits], ticks, grid: true };
  }
  const whole = [-0.5, names.length - 0.5];
  if (kind === "rows") {
    const ticks = namedTicks(names, length / ROW_HEIGHT, size.width / 3.5, theme);
    return { range: [...(limits ?? whole.reverse())], ticks };
  }
  if (kind === "columns") return { range: whole, ticks: columnTicks(names, length, theme) };
  const every = Math.ceil((names.length * 46) / length);
  const places = range(names.length).filter((index) => (names.length - 1 - index) % every === 0);
  return { range: whole, ticks: places.map((value) => ({ value, text: names[value] })) };
}

export function fittingTitle({ name, titles }, at, room, theme) {
  return titles.map(at).find((title) => textWidth(title, theme) <= room) ?? name;
}

/** Ranges widened until a unit is as long across as it is up. */
export function equalised(spans, { width, height }) {
  const lengths = [width, height];
  const scale = Math.max(...spans.map(([low, high], i) => (high - low) / lengths[i]));
  return spans.map(([low, high], i) =>
    [-1, 1].map((side) => (low + high + side * scale * lengths[i]) / 2),
  );
}

/** Names at 0, 1, 2…, each at most `width` wide, and no more than `most` of them. */
function namedTicks(names, most, width, theme) {
  const every = Math.max(1, Math.ceil(names.length / most));
  return range(names.length)
    .filter((index) => index % every === 0)
    .map((value) => ({ value, text: shortened(names[value], width, theme) }));
}

function columnTicks(names, length, theme) {
  const room = length / names.length - 4;
  const width = Math.max(40, room);
  // "Direction 7" cut short says nothing, whereas "7" or "D7" does.
  const forms = ["$2", "$1$2"].map((form) =>
    names.map((name) => name.replace(/^(.).* (\d+)$/u, form)),
  );
  const short = forms.find((form) => new Set(form).size === names.length);
  const shown = short && widest(names, theme) > room ? short : names;
  const each = Math.min(width, widest(shown, theme)) + 4;
  return namedTicks(shown, (length + 1) / each, width, theme);
}
