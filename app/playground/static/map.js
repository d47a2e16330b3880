// The candidates as a map, with the picks marked.

import { forMap } from "./comparisons.js";
import { html, legend, svg, tinted } from "./dom.js";
import { labelOf } from "./items.js";
import { layOut } from "./layout.js";
import { call } from "./service.js";

const MOST_POINTS = 200;
const [WIDTH, HEIGHT, MARGIN] = [340, 290, 18];

let last = {};

/** Positions in `items` to their points. A large pool is cut to `wanted` and its first items. */
export async function locate(request, route, wanted, options) {
  const kept = [...new Set([...wanted, ...request.items.keys()])].slice(0, MOST_POINTS);
  const query = new URLSearchParams(kept.sort((a, b) => a - b).map((index) => ["index", index]));
  const [path, body] = [`playground/distances?${query}`, JSON.stringify(forMap(request, route))];
  if (path !== last.path || body !== last.body) {
    const { indices, distances } = await call(path, { ...options, body });
    last = { path, body, points: layOut(indices, distances) };
  }
  return last.points;
}

export function drawMap(items, points, picks, original) {
  if (!points.size) {
    return [html("small", {}, "A map needs distances, embeddings, text or topics.")];
  }
  const place = (coordinate, size) => size / 2 + coordinate * (size / 2 - MARGIN);
  const mark = (index) => {
    const { x, y, hue } = points.get(index);
    const position = picks.indexOf(index) + 1;
    const radius = position ? 11 : 6;
    const transform = `translate(${place(x, WIDTH)} ${place(y, HEIGHT)})`;
    return tinted(svg("g", { class: position ? "point picked" : "point", transform },
      svg("title", {}, labelOf(items[index])),
      svg("circle", { r: radius }),
      original.includes(index) && svg("circle", { class: "original", r: radius + 3 }),
      position > 0 && svg("text", {}, position)), hue);
  };
  const picksOnTop = [...points.keys()].sort((a, b) => picks.includes(a) - picks.includes(b));
  const count = points.size < items.length ? `${points.size} of ${items.length}` : items.length;
  const caption = `${count} candidates; similar ones are close in place and hue.`;
  return [
    html("small", {}, caption),
    svg("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": caption },
      ...picksOnTop.map(mark)),
    legend({ ours: "picked", original: "on the original page" }),
  ];
}
