// The one save control: a button that opens the settings beside a preview.

import { button, element } from "./dom.js";
import { journalSvg, MM_PER_PIXEL, pngOf, recoloured, showsSamples } from "./journal.js";

/** A paper's figures should match, so these carry over from one figure to the next. */
const shared = { width: 140, font: 9, palette: "" };
const NUMBERS = {
  width: ["Width, mm", 40, 400],
  height: ["Height, mm", 30, 400],
  font: ["Font, pt", 5, 24],
};

/**
 * `sourceOf()` promises { Plotly, paper, name, title, ellipses, height, figure }.
 * `paper` is the theme, and `figure(size, { ellipses })` a Plotly figure in it, which may
 * have a `note`. `ellipses` is undefined if there can be none.
 */
export function saveButton(sourceOf) {
  const open = async () => {
    const dialog = saveDialog(await sourceOf());
    // Inside the component, it inherits the theme and may take the focus within a drawer.
    saver.closest(".poi-panel, .poi-chart").append(dialog);
    dialog.showModal();
  };
  const attributes = { class: "poi-save", "aria-label": "Save this figure" };
  const saver = button("Save", "Save this figure as SVG or PNG", open, attributes);
  return saver;
}

function saveDialog(source) {
  const preview = element("img", { alt: "Preview of the saved figure" });
  const problem = element("p", { role: "alert" });
  let latest;
  const render = async () => {
    const settings = settingsOf(form);
    problem.textContent = settings ? "" : limitsText(form);
    if (!settings) return;
    for (const name of Object.keys(shared)) shared[name] = settings[name] ?? shared[name];
    const mine = (latest = journalSvg(source, settings));
    const svg = await mine;
    if (mine === latest) preview.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  };
  const saver = (label, value) => {
    const click = () => form.reportValidity() && download(source, settingsOf(form), value);
    return button(label, `Download as ${label}`, click, { value });
  };
  const form = element(
    "form",
    { input: render, submit: (event) => event.preventDefault() },
    element("strong", {}, "Save the figure"),
    ...fields(source),
    saver("SVG", "svg"),
    saver("PNG, 300 dpi", "png"),
    button("Close", "Close without saving", () => dialog.close()),
    problem,
  );
  const events = { close: () => dialog.remove(), keydown: (event) => event.stopPropagation() };
  const named = { class: "poi-saving", "aria-label": "Save the figure", closedby: "any" };
  const dialog = element("dialog", { ...named, ...events }, form, preview);
  render();
  return dialog;
}

/** A setting that would change nothing in this figure is left out. */
function fields({ paper, title, ellipses, height, figure }) {
  const sample = figure({ width: 600, height }, { ellipses });
  const values = { ...shared, height: Math.round(height * MM_PER_PIXEL) + 10 };
  const field = (label, attributes) => element("label", {}, label, element("input", attributes));
  const tick = (label, name, isOn) => {
    const box = element("input", { type: "checkbox", name, ...(isOn && { checked: "" }) });
    return element("label", {}, box, label);
  };
  const looks = Object.keys(paper.saved).map((name) => [
    name,
    JSON.stringify(recoloured(sample.data, paper, name)),
  ]);
  const palettes = looks
    .filter(([, look], index) => !index || look !== looks[0][1])
    .map(([name]) => element("option", name === shared.palette ? { selected: "" } : {}, name));
  return [
    field("Title", { type: "text", name: "heading", value: title }),
    ...Object.entries(NUMBERS).map(([name, [label, min, max]]) =>
      field(label, {
        type: "number",
        name,
        min,
        max,
        step: "any",
        required: "",
        value: values[name],
      }),
    ),
    palettes.length > 1 &&
      element("label", {}, "Palette", element("select", { name: "palette" }, ...palettes)),
    ellipses !== undefined && tick("95% ellipses", "ellipses", ellipses),
    sample.data.some(showsSamples) && tick("Sample labels", "labels", false),
    sample.note && tick("Note beneath", "note", true),
  ].filter(Boolean);
}

function settingsOf(form) {
  if (!form.checkValidity()) return null;
  const settings = Object.fromEntries(new FormData(form));
  for (const name of Object.keys(NUMBERS)) settings[name] = Number(settings[name]);
  return settings;
}

function limitsText(form) {
  const [label, min, max] = NUMBERS[form.querySelector("input:invalid").name];
  return `${label}: give a number from ${min} to ${max}.`;
}

async function download(source, settings, format) {
  const svg = await journalSvg(source, settings);
  const file =
    format === "svg" ? new Blob([svg], { type: "image/svg+xml" }) : await pngOf(svg, settings);
  const stem = source.name.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-");
  const href = URL.createObjectURL(file);
  element("a", { href, download: `${stem}.${format}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
