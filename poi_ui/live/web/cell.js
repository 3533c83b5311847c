// One place in the grid: a heading with its controls, a figure and a note.

import { element } from "./dom.js";
import { heading } from "./heading.js";
import { clamp, whole } from "./numbers.js";
import { figure, plot } from "./plot.js";
import { pairOf, plotArea, sceneOf } from "./scene.js";
import { paintStrip, sketch } from "./sketch.js";
import { printTheme } from "./theme.js";

const SAVED_HEIGHT = 360;

export function freshState() {
  return { tab: null, axes: null, zoom: {}, zooms: false, hidden: new Set(), large: null };
}

export class Cell {
  /** `state` belongs to the panel's memory, so that it outlives this cell. */
  constructor(panel, state) {
    Object.assign(this, { panel, state, size: { width: 0, height: 0 } });
    this.header = element("header");
    this.plotted = element("div", { class: "poi-plot" });
    this.canvas = element("canvas");
    const click = (event) => this.click(event);
    const dblclick = () => this.change({ zoom: {} });
    this.figure = element("div", { class: "poi-figure", role: "img", click, dblclick });
    this.figure.append(this.plotted, this.canvas);
    this.note = element("p", { class: "poi-note" });
    const help = "Every variable, in the table's order. The selected ones are marked.";
    const parts = [element("span"), element("canvas")];
    this.strip = element("div", { class: "poi-strip", title: help }, ...parts);
    this.node = element("section", { class: "poi-cell" }, this.header, this.figure);
    this.node.append(this.strip, this.note);
    // Drawing sets the note, which may resize the figure again: hence the next frame.
    this.observer = new ResizeObserver(() => requestAnimationFrame(() => this.resize()));
    this.observer.observe(this.figure);
  }

  get view() {
    return this.views.find((view) => view.tab === this.state.tab) ?? this.views[0];
  }

  get hint() {
    const { scene, panel } = this;
    if (!panel.data.picks) return "";
    if (scene.variables) return "Click a name.";
    return scene.zoomable ? `Click ${scene.lassoes ? "or lasso samples" : "a sample"}.` : "";
  }

  get isDrawable() {
    return this.size.width > 200 && this.size.height > 90;
  }

  show(views) {
    this.views = views;
    const { view, state } = this;
    const drawn = String(pairOf(view, state).map((column) => view.axes[column].name));
    if (drawn !== state.drawn) Object.assign(state, { drawn, zoom: {} });
    this.strip.hidden = !view.strips;
    if (view.strips) this.strip.firstChild.textContent = `All ${whole(view.total)}`;
    const focused = [...this.header.querySelectorAll("button, select")].indexOf(
      document.activeElement,
    );
    this.header.replaceChildren(...heading(this));
    this.header.querySelectorAll("button, select")[focused]?.focus();
    this.node.classList.toggle("poi-large", Boolean(state.large));
    this.node.dataset.kind = view.kind;
  }

  /** Tabs, axes and the enlarged view are part of a link, so Python is told. */
  choose(choices) {
    this.change(choices);
    this.panel.report();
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

  sceneFor(theme, size, options = {}) {
    const { view, state, panel } = this;
    const { picks, picked } = panel.data;
    return sceneOf(view, { stop: panel.stop, state, theme, size, picks, picked, ...options });
  }

  sketch() {
    if (!this.isDrawable) return;
    this.scene = this.sceneFor(this.panel.theme, this.size);
    sketch(this.canvas, this.scene, this.panel.theme, this.size);
    this.canvas.hidden = false;
    const { strips } = this.view;
    if (strips) paintStrip(this.strip.lastChild, strips[this.panel.stop], this.panel.theme);
    this.note.textContent = [this.scene.note, this.hint].filter(Boolean).join(" ");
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
      for (const name of ["plotly_click", "plotly_selected"]) {
        plotted.on(name, (event) => this.pickSamples(event?.points ?? []));
      }
    }
    this.figure.setAttribute("aria-label", `${this.view.title}. ${scene.note}`);
    this.figure.classList.toggle("poi-picks", Boolean(scene.picksStop));
    this.figure.classList.toggle("poi-rows", Boolean(scene.variables && this.panel.data.picks));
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

  /** A variable's row, or a stop. Where both could be meant, the names are for the variables. */
  click({ clientX, clientY }) {
    if (!this.scene) return;
    const { margin, picksStop, variables, y } = this.scene;
    const [box, area] = [this.figure.getBoundingClientRect(), plotArea(this.size, margin)];
    const across = (clientX - box.left - margin.l) / area.width;
    const down = (clientY - box.top - margin.t) / area.height;
    if (picksStop && !(variables && across < 0)) {
      const count = this.panel.content.stops.length;
      return this.panel.jump(clamp(Math.floor(across * count), 0, count - 1));
    }
    const variable = variables?.[Math.round(y.range[1] + down * (y.range[0] - y.range[1]))];
    if (variable !== undefined && across <= 1) this.panel.pick({ variable });
  }

  pickSamples(points) {
    if (!this.scene.zoomable) return;
    const samples = points.map((point) => point.customdata).filter(Number.isInteger);
    if (samples.length) this.panel.pick({ samples });
    this.redraw();
  }

  /** What `saveButton` needs. */
  async source() {
    const { view, panel } = this;
    const paper = printTheme(panel.theme.palette);
    const sceneFor = (size, options) =>
      this.sceneFor(paper, size, { ...options, isSaved: true, picked: [] });
    const { stops, total, unit } = panel.content;
    const kept = `, with ${whole(stops[panel.stop].n_variables)} of ${whole(total)} ${unit}`;
    return {
      Plotly: await panel.plotly(),
      paper,
      name: view.title,
      title: view.title + (view.traces[0]?.points?.values.length === 1 ? "" : kept),
      ellipses: view.ellipses,
      height: SAVED_HEIGHT,
      figure: (size, options) => {
        const scene = sceneFor(size, options);
        return { ...figure(scene, paper, size), note: scene.note };
      },
    };
  }

  remove() {
    this.observer.disconnect();
    this.node.remove();
    if (this.plotted.on) this.panel.plotly().then((Plotly) => Plotly.purge(this.plotted));
  }
}
