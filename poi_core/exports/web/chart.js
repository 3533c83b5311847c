// A Plotly figure made in Python, with the save control. The report inlines this file and its
// imports, so their top-level names must all differ.

import { element } from "./dom.js";
import { saveButton } from "./save.js";
import { FONT_SIZE, printTheme } from "./theme.js";

export class Chart {
  /** `plotly` is a promise of the library. */
  constructor(parent, plotly) {
    this.plotly = plotly;
    this.plotted = element("div", { role: "img" });
    const saver = saveButton(() => this.source());
    this.node = element("div", { class: "poi-chart" }, this.plotted, saver);
    parent.append(this.node);
    this.observer = new ResizeObserver(() => requestAnimationFrame(() => this.draw()));
    this.observer.observe(this.node);
  }

  /** `data` has the `figure` as JSON, a `name` and a `title`. */
  show(data, theme) {
    if (data.figure !== this.data?.figure || theme.page !== this.theme.page) this.width = null;
    Object.assign(this, { data, theme });
    this.node.dataset.name = data.name;
    this.plotted.setAttribute("aria-label", data.title || data.name);
    this.draw();
  }

  async draw() {
    const width = this.node.clientWidth;
    if (!width || width === this.width) return;
    this.width = width;
    const { data, layout } = this.figure(this.theme);
    this.node.style.height = `${layout.height}px`;
    const config = { displayModeBar: false, showTips: false };
    const Plotly = await this.plotly;
    const isNew = !this.plotted.on;
    const drawn = Plotly.react(this.plotted, data, { ...layout, width }, config);
    if (isNew) this.plotted.on("plotly_click", ({ points }) => this.click(points[0]));
    await drawn;
  }

  click({ customdata }) {
    if (customdata !== undefined) this.pick?.(customdata);
  }

  figure(theme) {
    // A figure that holds no text of the user's may ask for its colours to suit a dark page.
    const isThemed = this.data.figure.includes('"meta":"themed"');
    const swap = (_, value) => (typeof value === "string" && theme.swaps[value]) || value;
    const { data, layout } = JSON.parse(this.data.figure, isThemed ? swap : undefined);
    return { data, layout: { height: 420, ...layout, template: template(theme) } };
  }

  /** What `saveButton` needs. Hidden traces and the 3-D camera are as on the screen. */
  async source() {
    const paper = printTheme(this.theme.palette);
    const isEllipse = (trace) => trace.meta === "ellipse";
    const { data, layout } = this.figure(paper);
    const figure = (size, { ellipses }) => {
      const saved = this.figure(paper);
      saved.data.forEach((trace, i) => {
        const visible = this.plotted.data?.[i].visible;
        trace.visible = isEllipse(trace) ? Boolean(ellipses) && visible !== "legendonly" : visible;
      });
      if (saved.layout.scene) saved.layout.scene.camera = this.plotted.layout.scene.camera;
      return saved;
    };
    const { name, title } = this.data;
    const ellipses = data.find(isEllipse)?.visible;
    const Plotly = await this.plotly;
    return { Plotly, paper, name: title || name, title, ellipses, height: layout.height, figure };
  }

  remove() {
    this.observer.disconnect();
    this.node.remove();
    if (this.plotted.on) this.plotly.then((Plotly) => Plotly.purge(this.plotted));
  }
}

function template({ font, text, page, grid, categories }) {
  const axis = {
    gridcolor: grid,
    zerolinecolor: grid,
    ticks: "",
    ticklabelstandoff: 4,
    automargin: true,
    title: { standoff: 10 },
  };
  return {
    layout: {
      font: { family: font, size: FONT_SIZE, color: text },
      paper_bgcolor: page,
      plot_bgcolor: page,
      colorway: categories,
      hovermode: "closest",
      hoverlabel: { align: "left", bgcolor: page, font: { color: text } },
      legend: { bgcolor: "rgba(0,0,0,0)" },
      title: { x: 0, xanchor: "left" },
      xaxis: axis,
      yaxis: axis,
    },
    data: { heatmap: [{ colorbar: { outlinewidth: 0 } }] },
  };
}
