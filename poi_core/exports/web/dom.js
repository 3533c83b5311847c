/** Children given as strings become text nodes, so a user's names are never read as markup. */
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

export function button(label, help, click, attributes = {}) {
  return element("button", { type: "button", title: help, click, ...attributes }, label);
}

/** Buttons of which one is pressed. Each choice is [label, help]. */
export function segmented(name, choices, pressed, choose) {
  const buttons = choices.map(([label, help], index) =>
    button(label, help, () => choose(index), { "aria-pressed": index === pressed }),
  );
  return element("div", { class: "poi-segmented", role: "group", "aria-label": name }, ...buttons);
}

export function icon(path) {
  const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  svg.setAttribute("viewBox", "0 0 16 16");
  svg.appendChild(document.createElementNS(svg.namespaceURI, "path")).setAttribute("d", path);
  return svg;
}
