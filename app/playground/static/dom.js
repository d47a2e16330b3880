// Builds elements. A string child is always text, never markup.

export const byId = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.filter((child) => child != null && child !== false));
  return element;
}

export const html = (tag, attributes, ...children) =>
  filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export function tinted(element, hue) {
  if (hue !== undefined) {
    element.style.setProperty("--hue", hue);
    element.style.setProperty("--chroma", 0.16);
  }
  return element;
}

/** Marks are named by their class in the chart. */
export const legend = (meanings) =>
  html("p", { class: "legend" },
    ...Object.entries(meanings).map(([mark, meaning]) => html("small", { class: mark }, meaning)));
