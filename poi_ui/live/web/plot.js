// A scene as a Plotly figure, which brings hover, zoom, legends and saving.

import { TITLE_OFFSET } from "./scene.js";
import { FONT_SIZE } from "./theme.js";

const CONFIG = { displayModeBar: false, showTips: false, doubleClick: "autosize" };
let loading;

/** Fetched once for all panels, charts and pages. */
export function loadPlotly(folder) {
  loading ??= new Promise((resolve, reject) => {
    const script = document.createElement("script");
    script.src = new URL(`${folder}plotly.min.js`, location.href);
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => {
      loading = undefined;
      reject(new Error("plotly.js could not be loaded"));
    };
    document.head.append(script);
  });
  return loading;
}

export function plot(Plotly, node, scene, theme, size) {
  return Plotly.react(node, { ...figure(scene, theme, size), config: CONFIG });
}

export function figure(scene, theme, size) {
  const layout = {
    ...size,
    margin: { ...scene.margin, autoexpand: false },
    font: { family: theme.font, size: FONT_SIZE, color: theme.text },
    paper_bgcolor: theme.page,
    plot_bgcolor: theme.page,
    xaxis: axis(scene.x, scene.zoomable, theme),
    yaxis: axis(scene.y, scene.zoomable, theme),
    annotations: [...axisTitles(scene), ...(scene.labels ?? []).map((each) => label(each, theme))],
    barmode: "overlay",
    dragmode: scene.zoomable ? (scene.lassoes ? "lasso" : "zoom") : false,
    hovermode: scene.picksStop && scene.legend !== "right" ? "x" : "closest",
    hoverlabel: { align: "left", bgcolor: theme.page, font: { color: theme.text } },
    showlegend: Boolean(scene.legend),
    legend: legend(scene),
  };
  return { data: scene.traces.map((each) => trace(each, scene)), layout };
}

/** The axes' titles are annotations here, so a hover text cannot look them up. */
function trace({ hidden, name, hovertemplate, ...rest }, scene) {
  const title = (_, side) => plain(scene[side].title);
  const thin = (colorbar) => ({ thickness: 9, outlinewidth: 0, x: 1, xpad: 10, ...colorbar });
  if (rest.z && !Array.isArray(rest.text[0])) {
    rest.text = rest.z.map((row, i) => row.map(() => rest.text[i]));
  }
  if (rest.colorbar) rest.colorbar = thin(rest.colorbar);
  if (rest.marker?.colorbar) rest.marker = { ...rest.marker, colorbar: thin(rest.marker.colorbar) };
  return {
    ...rest,
    name: plain(name ?? ""),
    showlegend: name !== undefined,
    visible: hidden ? "legendonly" : true,
    ...(hovertemplate
      ? { hovertemplate: hovertemplate.replace(/%{([xy])axis.title.text}/g, title) }
      : { hoverinfo: "skip" }),
  };
}

function axis({ range, ticks, grid }, zoomable, theme) {
  return {
    type: "linear",
    range: [...range],
    fixedrange: !zoomable,
    tickvals: ticks.map((tick) => tick.value),
    ticktext: ticks.map((tick) => plain(tick.text)),
    tickangle: 0,
    ticks: "",
    ticklabelstandoff: 4,
    ticklabeloverflow: "allow",
    showgrid: Boolean(grid),
    gridcolor: theme.grid,
    zeroline: false,
  };
}

function legend({ legend: side, zoomable, picksStop }) {
  const clicks = picksStop ? { itemclick: false } : {};
  const place =
    side === "top"
      ? { orientation: "h", xref: "container", x: 0, y: 1, yanchor: "bottom" }
      : { x: 1.01 };
  return {
    ...place,
    ...clicks,
    itemsizing: zoomable ? "constant" : "trace",
    itemdoubleclick: false,
    tracegroupgap: 0,
    bgcolor: "rgba(0,0,0,0)",
  };
}

function axisTitles({ x, y, margin }) {
  return [
    caption(x.title, { x: 0.5, y: 0, yshift: -TITLE_OFFSET }),
    caption(y.title, { x: 0, y: 0.5, xshift: 9 - margin.l, textangle: -90 }),
  ];
}

function label({ x, y, text, align = "center", lift = 0, colour, backed }, theme) {
  const style = {
    xanchor: align,
    xshift: { left: 3, right: -3 }[align],
    yshift: lift,
    font: { color: colour ?? theme.text },
  };
  if (backed) style.bgcolor = theme.page;
  return caption(text, { x, y, xref: "x", yref: "y", borderpad: 0, borderwidth: 0, ...style });
}

function caption(text, place) {
  const centred = { xref: "paper", yref: "paper", xanchor: "center", yanchor: "middle" };
  return { text: plain(text), visible: Boolean(text), showarrow: false, ...centred, ...place };
}

function plain(text) {
  return text.replace(/[&<>$%]/g, (character) => `&#${character.charCodeAt(0)};`);
}
