// The panel's state: which stop is shown, when Plotly catches up, and when Python is told.

import { Cell, freshState } from "./cell.js";
import { Controls } from "./controls.js";
import { element } from "./dom.js";
import { clamp, unpack } from "./numbers.js";
import { loadPlotly } from "./plot.js";
import { pageTheme } from "./theme.js";

const REST_MS = 180;
const SWEEP_MS = 140;
const LINKED = ["tab", "axes", "large"];
const panels = new WeakMap();
/** Each panel's zoom and hidden classes, kept across changes of page. */
const memories = new Map();

/** Streamlit calls this on every change of data or theme, and the result when the panel goes. */
export function mount({ parentElement, data, setStateValue, setTriggerValue }) {
  if (!panels.has(parentElement)) panels.set(parentElement, new Panel(parentElement));
  const panel = panels.get(parentElement);
  panel.pick = (value) => data.picks && setTriggerValue("pick", value);
  panel.update(data, (request) => setStateValue("request", request));
  // Python holds the rest of the page back until the picture is painted.
  if (data.signal) afterPaint(() => fetch(data.signal).catch(() => {}));
  return () => {
    // Streamlit also cleans up after a call that a later one overtook while the scripts loaded.
    if (parentElement.isConnected) return;
    panels.delete(parentElement);
    panel.remove();
  };
}

function afterPaint(then) {
  requestAnimationFrame(() => setTimeout(then));
}

class Panel {
  cells = [];

  constructor(parent) {
    this.controls = new Controls(this);
    this.grid = element("div", { class: "poi-grid" });
    const keydown = (event) => this.step(event);
    this.node = element("div", { class: "poi-panel", keydown }, this.controls.node, this.grid);
    parent.append(this.node);
  }

  get isMoving() {
    return Boolean(this.isHeld || this.sweep || this.resting);
  }

  update(data, send) {
    const previous = this.data;
    const setting = this.content?.stops[this.stop].setting;
    const theme = pageTheme(this.node, data.palette);
    const isNew = data.content !== previous?.content || data.identity !== previous?.identity;
    const isRestyled = theme.page !== this.theme?.page || `${data.picked}` !== `${previous.picked}`;
    Object.assign(this, { data, send, theme });
    if (isNew) this.arrange(JSON.parse(data.content, unpack));
    // An answer to an earlier request must not pull the slider back.
    const isCurrent = !this.isMoving && (!this.token || this.token === data.answered);
    const same = this.content.stops.findIndex((stop) => String(stop.setting) === String(setting));
    const stop = isCurrent || same < 0 ? data.current : same;
    const isTurned = isCurrent && this.follow(data.view);
    if (isCurrent) {
      this.heldOut = data.heldOut;
      this.controls.problem.textContent = data.problem;
      this.controls.show(stop);
    }
    this.node.setAttribute("aria-busy", !isCurrent);
    if (isNew || isRestyled || isTurned || stop !== this.stop) this.draw(stop);
    if (!previous) for (const cell of this.cells) cell.resize(); // a frame before they are told to
  }

  arrange(content) {
    const { key, identity } = this.data;
    if (memories.get(key)?.identity !== identity) memories.set(key, { identity, states: [] });
    const { states } = memories.get(key);
    const places = content.rows.flatMap((row) => row.map((views) => [views, row.length]));
    this.content = content;
    this.stop = Math.min(this.stop ?? 0, content.stops.length - 1);
    for (const cell of this.cells.splice(places.length)) cell.remove();
    places.forEach(([views, neighbours], index) => {
      states[index] ??= freshState();
      const cell = (this.cells[index] ??= new Cell(this, states[index]));
      cell.state = states[index];
      cell.node.style.setProperty("--span", 12 / neighbours);
      // On a narrow screen the moving picture must be the one next to the slider.
      const isTop = index < content.rows[0].length;
      cell.node.classList.toggle(
        "poi-leads",
        isTop && views[0].traces[0]?.points?.values.length > 1,
      );
      if (!cell.node.isConnected) this.grid.append(cell.node);
      cell.show(views);
    });
    this.controls.describe(content);
  }

  /** The tabs, axes and sizes that differ from the first, by the names that they have in a link. */
  get view() {
    const entries = this.cells.flatMap(({ state }, index) =>
      LINKED.map((name) => [`${name}${index + 1}`, state[name]]),
    );
    return Object.fromEntries(entries.filter(([, value]) => value));
  }

  /** Take them from Python, after a link, a reload or Back. Says whether any changed. */
  follow(view) {
    const turned = this.cells.filter(({ state }, index) => {
      const wanted = (name) => view[`${name}${index + 1}`] ?? null;
      const differs = LINKED.some((name) => state[name] !== wanted(name));
      for (const name of LINKED) state[name] = wanted(name);
      return differs;
    });
    for (const cell of turned) cell.show(cell.views);
    return turned.length > 0;
  }

  draw(stop) {
    this.stop = this.node.dataset.stop = stop;
    this.controls.show(stop);
    for (const cell of this.cells) cell.sketch();
    this.plotSoon();
  }

  plotly() {
    return loadPlotly(this.data.plotly);
  }

  /** One figure at a time, and only at rest, so that a new drag never waits for all of them. */
  plotSoon() {
    clearTimeout(this.plotting);
    this.plotting = setTimeout(async () => {
      const waiting = this.cells.find((cell) => cell.scene && !cell.canvas.hidden);
      if (!waiting) return;
      const Plotly = await this.plotly();
      if (this.isMoving || !this.node.isConnected) return;
      await waiting.plot(Plotly);
      this.plotSoon();
    }, 20);
  }

  hold() {
    const start = this.stop;
    const listening = new AbortController();
    const release = () => {
      listening.abort();
      this.isHeld = false;
      if (this.stop !== start) this.choose();
      this.plotSoon();
    };
    this.isHeld = true;
    for (const name of ["pointerup", "pointercancel"]) {
      window.addEventListener(name, release, { signal: listening.signal });
    }
  }

  /** The keyboard has no release, so a short rest counts as one. */
  move(stop) {
    this.pause();
    if (!this.isHeld) this.resting = setTimeout(() => this.choose(), REST_MS);
    this.draw(stop);
  }

  step(event) {
    const change = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!change || event.target.matches("input, select")) return;
    event.preventDefault();
    this.move(clamp(this.stop + change, 0, this.content.stops.length - 1));
  }

  jump(stop, mark = null) {
    this.draw(stop);
    this.choose(mark);
    if (!mark) this.controls.slider.focus({ preventScroll: true });
  }

  togglePlay() {
    if (this.sweep) return this.choose();
    const isAtEnd = () => this.stop >= this.content.stops.length - 1;
    this.pause();
    this.sweep = setInterval(
      () => (isAtEnd() ? this.choose() : this.draw(this.stop + 1)),
      SWEEP_MS,
    );
    this.controls.showPlaying(true);
    if (isAtEnd()) this.draw(0);
  }

  pause() {
    if (this.sweep) this.controls.showPlaying(false);
    clearInterval(this.sweep);
    clearTimeout(this.resting);
    this.sweep = this.resting = null;
  }

  choose(mark = null) {
    this.request({ setting: this.content.stops[this.stop].setting, mark });
  }

  type(kind, value) {
    this.request({ setting: [kind, value], mark: null });
  }

  holdOut(heldOut) {
    this.heldOut = heldOut;
    this.report();
  }

  /** Tell Python of a change that leaves the slider where it is. */
  report() {
    if (this.isMoving) return this.choose();
    // Streamlit may merge quick requests into the last, so an unanswered choice is repeated.
    this.request(this.token === this.data.answered || !this.token ? { setting: null } : this.asked);
  }

  request(choice) {
    this.pause();
    this.asked = choice;
    this.token = Math.random().toString(36).slice(2);
    this.node.setAttribute("aria-busy", true);
    this.send({ ...choice, heldOut: this.heldOut, view: this.view, token: this.token });
    this.plotSoon();
  }

  remove() {
    this.pause();
    clearTimeout(this.plotting);
    for (const cell of this.cells) cell.remove();
    this.node.remove();
  }
}
