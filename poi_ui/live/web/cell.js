// One place in the grid: a heading with its controls, a figure and a note.

import { barsScene, curveScene } from "./charts.js";
import { button, element, icon, segmented } from "./dom.js";
import { countsScene, loadingsScene, pathScene } from "./heatmaps.js";
import { clamp, whole } from "./numbers.js";
import { plot, save } from "./plot.js";
import { plotArea } from "./scene.js";
import { scatterScene } from "./scatter.js";
import { sketch } from "./sketch.js";

const SCENES = {
  scatter: scatterScene,
  curve: curveScene,
  bars: barsScene,
  loadings: loadingsScene,
  path: pathScene,
  counts: countsScene,
};
const SOURCES = [
  ["Training", "The samples that the directions were fitted to. This flatters the fit."],
  ["Out of fold", "Each sample placed by a fit that never saw it."],
];
const CORNERS = "M2 2h5v1.5H3.5V7H2zM14 14H9v-1.5h3.5V9H14z";

export function freshState() {
  return { tab: null, pair: 0, zoom: {}, hidden: new Set(), large: false };
}

export class Cell {
  /** `state` belongs to the panel's memory, so that it outlives this cell. */
  constructor(panel, state) {
    Object.assign(this, { panel, state, size: { width: 0, height: 0 } });
    this.header = element("header");
    this.plotted = element("div", { class: "poi-plot" });
    this.canvas = element("canvas");
    const click = (event) => this.pickStop(event);
    this.figure = element("div", { class: "poi-figure", role: "img", click });
    this.figure.append(this.plotted, this.canvas);
    this.note = element("p", { class: "poi-note" });
    this.node = element("section", { class: "poi-cell" }, this.header, this.figure, this.note);
    // Drawing sets the note, which may resize the figure again: hence the next frame.
    this.observer = new ResizeObserver(() => requestAnimationFrame(() => this.resize()));
    this.observer.observe(this.figure);
  }

  get view() {
    return this.views.find((view) => view.tab === this.state.tab) ?? this.views[0];
  }

  get isDrawable() {
    return this.size.width > 200 && this.size.height > 90;
  }

  show(views) {
    this.views = views;
    const { view, state } = this;
    if (!view.pairs?.[state.pair]) state.pair = 0;
    const axes = String(view.axes?.filter((_, i) => view.pairs?.[state.pair].includes(i)));
    if (axes !== state.axes) Object.assign(state, { axes, zoom: {} });
    const focused = [...this.header.querySelectorAll("button, select")].indexOf(
      document.activeElement,
    );
    const title = element("h2", { title: view.title }, view.title);
    this.header.replaceChildren(title, ...this.choosers(), this.tools());
    this.header.querySelectorAll("button, select")[focused]?.focus();
    this.node.classList.toggle("poi-large", state.large);
    this.node.dataset.kind = view.kind;
  }

  choosers() {
    const { view, views, state, panel } = this;
    const choosers = [];
    if (views.length > 1) {
      const tabs = views.map((each) => [each.tab, `Show: ${each.title}`]);
      const choose = (index) => this.change({ tab: views[index].tab });
      choosers.push(segmented("View", tabs, views.indexOf(view), choose));
    }
    if (view.pairs?.length > 1) {
      const change = ({ target }) => this.change({ pair: target.selectedIndex });
      const attributes = { "aria-label": "Axes", title: "What to draw across and up", change };
      const options = view.pairNames.map((name) => element("option", {}, name));
      choosers.push(element("select", attributes, ...options));
      choosers.at(-1).selectedIndex = state.pair;
    }
    if (typeof view.heldOut === "boolean") {
      const choose = (index) => panel.holdOut(index === 1);
      choosers.push(segmented("Scores", SOURCES, Number(view.heldOut), choose));
    }
    return choosers;
  }

  tools() {
    const saver = (format) => {
      const name = format.toUpperCase();
      const help = `Save this figure as ${name}`;
      return button(name, help, () => this.save(format), { "aria-label": help });
    };
    const help = this.state.large ? "Shrink this view" : "Enlarge this view";
    const resize = () => this.change({ large: !this.state.large });
    const sizer = button(icon(CORNERS), help, resize, { "aria-label": help });
    return element("div", { class: "poi-tools" }, saver("svg"), saver("png"), sizer);
  }

  change(choices) {
    Object.assign(this.state, choices);
    this.show(this.views);
    this.redraw();
  }

  resize() {
    // A note that has needed a second line keeps it, so that the figure holds still in a drag.
    const isSameWidth = this.figure.clientWidth === this.size.width;
    this.note.style.minHeight = isSameWidth ? `${this.note.offsetHeight}px` : "";
    this.size = { width: this.figure.clientWidth, height: this.figure.clientHeight };
    this.redraw();
  }

  redraw() {
    this.sketch();
    this.panel.plotSoon();
  }

  sceneFor(theme, size, isSaved = false) {
    const { view, state, panel } = this;
    const scene = SCENES[view.kind](view, {
      stop: panel.stop,
      content: panel.content,
      state,
      theme,
      size,
      isSaved,
    });
    const note = Array.isArray(view.note) ? view.note[panel.stop] : view.note;
    return { ...scene, note: [scene.note, note].filter(Boolean).join(" ") };
  }

  sketch() {
    if (!this.isDrawable) return;
    this.scene = this.sceneFor(this.panel.theme, this.size);
    sketch(this.canvas, this.scene, this.panel.theme, this.size);
    this.canvas.hidden = false;
    this.note.textContent = this.scene.note;
  }

  /** Let Plotly catch up with the sketch, and uncover it. */
  async plot(Plotly) {
    const { scene, plotted } = this;
    if (!scene || this.canvas.hidden) return;
    const isNew = !plotted.on;
    await plot(Plotly, plotted, scene, this.panel.theme, this.size);
    if (isNew) {
      plotted.on("plotly_relayout", (changes) => this.zoom(changes));
      plotted.on("plotly_legendclick", (event) => this.toggleClass(event));
    }
    this.figure.setAttribute("aria-label", `${this.view.title}. ${scene.note}`);
    this.figure.classList.toggle("poi-picks", Boolean(scene.picksStop));
    this.canvas.hidden = scene === this.scene;
  }

  zoom(changes) {
    for (const axis of ["x", "y"]) {
      const limits = [0, 1].map((end) => changes[`${axis}axis.range[${end}]`]);
      if (changes[`${axis}axis.autorange`]) delete this.state.zoom[axis];
      else if (limits.some(Number.isFinite)) {
        this.state.zoom[axis] = limits.map((end, i) => end ?? this.scene[axis].range[i]);
      }
    }
    this.redraw();
  }

  toggleClass({ data, curveNumber }) {
    const key = data[curveNumber].legendgroup;
    if (key && !this.state.hidden.delete(key)) this.state.hidden.add(key);
    this.redraw();
    return false;
  }

  pickStop({ clientX }) {
    if (!this.scene?.picksStop) return;
    const { margin } = this.scene;
    const across = clientX - this.figure.getBoundingClientRect().left - margin.l;
    const count = this.panel.content.stops.length;
    const share = across / plotArea(this.size, margin).width;
    this.panel.jump(clamp(Math.floor(share * count), 0, count - 1));
  }

  async save(format) {
    const sceneFor = (theme, size) => this.sceneFor(theme, size, true);
    const { view, panel } = this;
    const { stops, total, unit } = panel.content;
    const kept = `with ${whole(stops[panel.stop].n_variables)} of ${whole(total)} ${unit}`;
    const title = [view.title, view.scores?.length === 1 ? "" : kept];
    await save(await panel.plotly(), title, format, panel.theme, sceneFor);
  }

  remove() {
    this.observer.disconnect();
    this.node.remove();
    if (this.plotted.on) this.panel.plotly().then((Plotly) => Plotly.purge(this.plotted));
  }
}
