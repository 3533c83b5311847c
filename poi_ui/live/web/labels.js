// The texts in a plot: cut to the room that they have, and left out where they would collide.

import { widest } from "./axes.js";
import { shortened, textWidth } from "./theme.js";

const LINE_HEIGHT = 12;
const STARTS = { left: 0, center: 0.5, right: 1 };

/** The pixels at the right of the plot for texts that stand beside it, at any stop. */
export function besideRoom(groups, area, theme) {
  const texts = groups.flatMap(({ beside, text }) => (beside ? text.table : []));
  return texts.length ? Math.min(area.width / 2, widest(texts, theme) + 8) : 0;
}

export function placedLabels(groups, frame) {
  const wanted = groups.flatMap((group) =>
    group.text.flatMap((text, i) => (text ? labelOf(group, i, frame) : [])),
  );
  const placed = [];
  for (const label of wanted) {
    if (!placed.some((other) => collide(label, other))) placed.push(label);
    else if (label.isAllOrNone) return [];
  }
  return placed;
}

/** Those of upright lines each have a row of their own, on the side that has room. */
export function ruleLabels(rules, { x, y, area }) {
  const [low, high] = y.range;
  const named = (axis) => rules.filter((rule) => rule.text && rule.axis === axis);
  const upright = named("x").map(({ at, text }, index) => ({
    ...{ x: at, text, backed: true },
    y: high - ((high - low) * (8 + 14 * index)) / area.height,
    align: at > (x.range[0] + x.range[1]) / 2 ? "right" : "left",
  }));
  const level = named("y").map(({ at, text, below }) => ({
    ...{ x: x.range[0], y: at, text, align: "left" },
    lift: below ? -8 : 8,
  }));
  return [...upright, ...level];
}

function labelOf(group, index, { x, y, area, theme }) {
  const entry = (value) => (Array.isArray(value) ? value[index] : value);
  const label = { x: entry(group.x), y: entry(group.y) ?? index, lift: entry(group.lift) };
  const share = (value, { range: [low, high] }) => (value - low) / (high - low);
  const [across, up] = [share(label.x, x) * area.width, share(label.y, y) * area.height];
  if (!(across >= 0 && across <= area.width && up >= 0 && up <= area.height)) return [];
  let [text, align] = [group.text[index], entry(group.align)];
  if (align === "auto") {
    text = ` ${shortened(text, 96, theme)} `;
    align = across + textWidth(text, theme) > area.width ? "right" : "left";
  } else if (align !== "center") {
    text = shortened(text, (align === "left" ? area.width - across : across) - 6, theme);
  }
  const width = textWidth(text, theme);
  const box = { left: across - width * STARTS[align], width, up: up + label.lift };
  return { ...label, text, align, box, colour: entry(group.color), isAllOrNone: group.all_or_none };
}

function collide({ box: a }, { box: b }) {
  const isLevel = Math.abs(a.up - b.up) < LINE_HEIGHT;
  return isLevel && a.left < b.left + b.width && b.left < a.left + a.width;
}
