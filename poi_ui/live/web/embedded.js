// An ordinary chart as a Streamlit component.

import { Chart } from "./chart.js";
import { loadPlotly } from "./plot.js";
import { pageTheme } from "./theme.js";

const charts = new WeakMap();

export function mount({ parentElement, data, setTriggerValue }) {
  if (!charts.has(parentElement)) {
    charts.set(parentElement, new Chart(parentElement, loadPlotly(data.plotly)));
  }
  const chart = charts.get(parentElement);
  chart.pick = data.picks ? (value) => setTriggerValue("pick", value) : null;
  chart.show(data, pageTheme(chart.node, data.palette));
  return () => {
    if (parentElement.isConnected) return;
    charts.delete(parentElement);
    chart.remove();
  };
}
