// When each topic of a ranking is covered, beside when the original order covers it.

import { html, legend, svg } from "./dom.js";

const MOST_TOPICS = 25;
const [WIDTH, LEFT, RIGHT, ROW] = [340, 112, 20, 28];

export function drawCoverage(answer, original) {
  const topics = Object.entries(answer.topics).map(([name, topic]) =>
    ({ name, ours: topic.covered_at, was: original.topics[name]?.covered_at }));
  const last = Math.max(answer.ids.length, 1, ...topics.flatMap(({ ours, was }) => [ours ?? 1, was ?? 1]));
  topics.sort((a, b) => (a.ours ?? last + 1) - (b.ours ?? last + 1));
  if (!topics.length) return [html("small", {}, "No item has topics.")];

  const drawn = topics.slice(0, MOST_TOPICS);
  const height = (drawn.length + 1) * ROW;
  const end = WIDTH - RIGHT - 40;
  const x = (at) => (at ? LEFT + ((at - 1) / (last - 1 || 1)) * (end - LEFT) : WIDTH - RIGHT);
  const tick = (at) => svg("g", {},
    svg("line", { x1: x(at), x2: x(at), y1: ROW * 0.7, y2: height }),
    svg("text", { class: "tick", x: x(at), y: 12 }, at ?? "never"));
  const row = ({ name, ours, was }, at) =>
    svg("g", { class: "topic", transform: `translate(0 ${(at + 1.4) * ROW})` },
      svg("title", {}, `${name}: at ${ours ?? "no position"}; originally at ${was ?? "none"}`),
      svg("text", { class: "name", x: LEFT - 14 }, name.length > 15 ? `${name.slice(0, 14)}…` : name),
      svg("line", { class: "change", x1: x(ours), x2: x(was) }),
      svg("circle", { class: "original", cx: x(was), r: 7.5 }),
      svg("circle", { class: "ours", cx: x(ours), r: 5 }));

  const every = Math.ceil(last / 10);
  const ticks = Array.from({ length: Math.ceil(last / every) }, (_, step) => 1 + step * every);
  const count = (key) => topics.filter((topic) => topic[key]).length;
  const caption = `${count("ours")} of ${topics.length} covered; the original order covers ${count("was")}.`;
  return [
    html("small", {}, caption, topics.length > drawn.length && ` The first ${drawn.length}:`),
    svg("svg", { viewBox: `0 0 ${WIDTH} ${height}`, role: "img", "aria-label": caption },
      ...[...ticks, null].map(tick), ...drawn.map(row)),
    legend({ ours: "diversified", original: "original order" }),
  ];
}
