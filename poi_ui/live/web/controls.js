// The slider, its buttons, and the read-out, whose numbers can be typed over.

import { button, element, icon } from "./dom.js";
import { rounded, whole } from "./numbers.js";

const PLAY = "M4 2l10 6-10 6z";
const PAUSE = "M3 2h4v12H3zM9 2h4v12H9z";
const FIELDS = {
  n_variables: [
    "Number of variables",
    "Type a number and press Enter to keep that many variables.",
  ],
  relative_penalty: [
    "Relative penalty",
    "λ as a share of the penalty that would remove every variable. Type a value from 0 to below 1.",
  ],
  penalty: ["Absolute penalty λ", "The penalty on the paper's own scale. Type a value to fit it."],
};

export class Controls {
  constructor(panel) {
    this.panel = panel;
    this.play = button("", "Sweep through the penalties", () => panel.togglePlay());
    this.slider = element("input", {
      type: "range",
      min: 0,
      "aria-label": "Penalty λ",
      title: "Drag, or use the arrow keys. Further right keeps fewer variables.",
      pointerdown: () => panel.hold(),
      input: () => panel.move(this.slider.valueAsNumber),
    });
    this.ticks = element("div", { class: "poi-ticks", "aria-hidden": true });
    this.marks = element("div", { class: "poi-marks" });
    this.fields = Object.fromEntries(Object.keys(FIELDS).map((kind) => [kind, this.field(kind)]));
    this.total = element("span");
    this.readout = element("span", { class: "poi-extra" });
    this.problem = element("p", { class: "poi-problem", role: "alert" });
    this.node = element(
      "div",
      { class: "poi-controls" },
      this.sliderRow(),
      this.readoutRow(),
      this.problem,
    );
    this.showPlaying(false);
  }

  sliderRow() {
    const track = element("div", { class: "poi-track" }, this.slider, this.ticks);
    const name = element("strong", {}, "Penalty λ");
    return element("div", { class: "poi-slider" }, this.play, name, track, this.marks);
  }

  readoutRow() {
    const { n_variables, relative_penalty, penalty } = this.fields;
    return element(
      "div",
      { class: "poi-readout" },
      element("label", {}, n_variables, this.total),
      element("label", {}, "relative penalty", relative_penalty),
      element("label", {}, "λ =", penalty),
      this.readout,
    );
  }

  field(kind) {
    const [label, help] = FIELDS[kind];
    const field = element("input", {
      type: "text",
      inputmode: "decimal",
      "aria-label": label,
      title: help,
      focus: () => field.select(),
      input: () => (this.editing = field),
      change: () => this.submit(kind, field),
      blur: () => (this.editing = null),
    });
    return field;
  }

  submit(kind, field) {
    this.editing = null;
    const text = field.value.trim().replace(",", kind === "n_variables" ? "" : ".");
    if (text && Number.isFinite(Number(text))) return this.panel.type(kind, Number(text));
    this.show(this.panel.stop);
    this.problem.textContent = `${FIELDS[kind][0]} must be a number.`;
  }

  describe({ stops, marks, total, unit }) {
    const last = Math.max(1, stops.length - 1);
    this.slider.max = stops.length - 1;
    this.total.textContent = `of ${whole(total)} ${unit}`;
    const tick = ({ stop }) => element("i", { style: `left: ${(100 * stop) / last}%` });
    this.ticks.replaceChildren(...marks.map(tick));
    this.marks.replaceChildren(
      ...marks.map(({ label, help, stop }) =>
        button(label, help, () => this.panel.jump(stop, label)),
      ),
    );
  }

  show(index) {
    const { stops, marks, unit } = this.panel.content;
    const stop = stops[index];
    this.slider.value = index;
    for (const [kind, field] of Object.entries(this.fields)) {
      if (field !== this.editing) field.value = fieldText(kind, stop);
    }
    const spoken = `${stop.n_variables} ${unit}, relative penalty ${rounded(stop.relative_penalty)}`;
    this.slider.setAttribute("aria-valuetext", spoken);
    this.readout.textContent = this.readout.title = stop.readout;
    marks.forEach((mark, i) =>
      this.marks.children[i].setAttribute("aria-pressed", mark.stop === index),
    );
  }

  showPlaying(isPlaying) {
    this.play.replaceChildren(icon(isPlaying ? PAUSE : PLAY));
    this.play.setAttribute("aria-label", isPlaying ? "Pause" : "Play");
  }
}

/** The number that states the stop is shown in full: spectra need 0.99999. */
function fieldText(kind, stop) {
  if (kind === "n_variables") return whole(stop[kind]);
  return kind === stop.setting[0]
    ? rounded(stop.setting[1], kind === "penalty" ? 5 : 9)
    : rounded(stop[kind]);
}
