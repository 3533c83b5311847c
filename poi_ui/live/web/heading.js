// A cell's title, and the controls beside it.

import { button, element, icon, segmented } from "./dom.js";
import { saveButton } from "./save.js";
import { pairName, pairOf } from "./scene.js";

const SOURCES = [
  ["Training", "The samples that the directions were fitted to. This flatters the fit."],
  ["Out of fold", "Each sample placed by a fit that never saw it."],
];
const CORNERS = "M2 2h5v1.5H3.5V7H2zM14 14H9v-1.5h3.5V9H14z";
const LENS =
  "M6.5 1a5.5 5.5 0 1 0 3.3 9.9l4 4 1.1-1.1-4-4A5.5 5.5 0 0 0 6.5 1zm0 1.5a4 4 0 1 1 0 8 4 4 0 0 1 0-8z";

export function heading(cell) {
  const { title } = cell.view;
  return [element("h2", { title }, title), ...choosers(cell), tools(cell)];
}

function choosers(cell) {
  const { view, views, state, panel } = cell;
  const controls = [];
  if (views.length > 1) {
    const tabs = views.map((each) => [each.tab, `Show: ${each.title}`]);
    const choose = (index) => cell.choose({ tab: index ? views[index].tab : null });
    controls.push(segmented("View", tabs, views.indexOf(view), choose));
  }
  const pairs = Object.values(view.pairs);
  if (pairs.length > 1) {
    const change = ({ target: { selectedIndex } }) =>
      cell.choose({ axes: selectedIndex ? pairName(pairs[selectedIndex]) : null });
    const attributes = { "aria-label": "Axes", title: "What to draw across and up", change };
    const options = Object.keys(view.pairs).map((name) => element("option", {}, name));
    controls.push(element("select", attributes, ...options));
    controls.at(-1).selectedIndex = pairs.indexOf(pairOf(view, state));
  }
  if (typeof view.held_out === "boolean") {
    const choose = (index) => panel.holdOut(index === 1);
    controls.push(segmented("Scores", SOURCES, Number(view.held_out), choose));
  }
  return controls;
}

function tools(cell) {
  const { state, view, panel } = cell;
  const tool = (path, help, click, more) =>
    button(icon(path), help, click, { "aria-label": help, ...more });
  const buttons = [
    saveButton(() => cell.source()),
    tool(CORNERS, `${state.large ? "Shrink" : "Enlarge"} this view`, () =>
      cell.choose({ large: state.large ? null : "true" }),
    ),
  ];
  if (view.kind === "scatter" && panel.data.picks) {
    const help = "Drag to zoom, not to lasso";
    buttons.unshift(
      tool(LENS, help, () => cell.change({ zooms: !state.zooms }), { "aria-pressed": state.zooms }),
    );
  }
  return element("div", { class: "poi-tools" }, ...buttons);
}
