// Shows an answer beside the original order and MMR's page, or a problem.

import { forMmr, forOriginal, goesByTopics, hasRules } from "./comparisons.js";
import { drawCoverage } from "./coverage.js";
import { byId, html, tinted } from "./dom.js";
import { numberOf } from "./json.js";
import { listDropped, listPage, MOST_ROWS } from "./lists.js";
import { drawMap, locate } from "./map.js";
import { call } from "./service.js";

const STOPS = {
  optimal: "no better page exists",
  epsilon: "at most this far from the best page",
  finished: "at most; the algorithm had no more to try",
  deadline: "at most; the time budget ran out",
};

const indicesOf = (answer) => answer.items?.map((pick) => pick.index) ?? [];
const fill = (card, children) => byId(card).lastChild.replaceChildren(...children);
const excuse = (what, error) => [html("small", {}, `${what} ${error.message}`)];

export function showProblem({ title = "Error", message, errors }) {
  const faults = (errors ?? []).map((fault) =>
    html("p", {}, fault.path ? html("code", {}, `${fault.path}: `) : null, fault.message));
  byId("error").replaceChildren(html("strong", {}, title),
    ...(faults.length ? faults : [html("p", {}, message)]));
  byId("error").hidden = false;
  byId("results").hidden = true;
}

/** Whatever else fails, `answer` is shown. `options` are for calls of the service. */
export async function showAnswer(route, request, answer, options) {
  const ask = (name, other) =>
    call(`v1/${name}`, { ...options, body: JSON.stringify(other) }).catch((error) => error);
  const original = await ask(route, forOriginal(request, route));
  const mmr = await ask("select", forMmr(request, route, answer.ids.length));
  if (options.signal.aborted) return;

  // On topics or under rules, MMR was sent another problem, so its objective is no yardstick.
  const isRival = route === "select" && !goesByTopics(request, route) && !hasRules(request);
  showFigures(answer, isRival ? mmr.objective : null);
  byId("warnings").replaceChildren(...answer.warnings.map(({ code, message }) =>
    html("li", {}, html("code", {}, `${code}: `), message)));
  byId("warnings").hidden = !answer.warnings.length;

  const column = (page, failure) => (page instanceof Error ? excuse(failure, page) : listPage(request, page));
  fill("original", column(original, "The original order is missing."));
  fill("ours", listPage(request, answer));
  fill("mmr", column(mmr, "MMR cannot answer this request."));
  byId("mmr").firstChild.textContent = hasRules(request) ? "MMR, without the rules" : "MMR";
  byId("dropped").hidden = !answer.dropped;
  fill("dropped", answer.dropped ? listDropped(request, answer.dropped) : []);
  byId("error").hidden = true;
  byId("results").hidden = false;

  byId("chart").firstChild.textContent = route === "rank" ? "When each topic is covered" : "Map";
  const chart = await drawChart(route, request, [answer, original, mmr], options)
    .catch((error) => excuse("The chart could not be drawn.", error));
  if (!options.signal.aborted) fill("chart", chart);
}

/** Also gives each row of the lists the hue of its point. */
async function drawChart(route, request, pages, options) {
  const [answer, original] = pages;
  const listed = pages.flatMap((page) => indicesOf(page).slice(0, MOST_ROWS));
  const points = await locate(request, route, listed, options);
  options.signal.throwIfAborted();
  for (const row of document.querySelectorAll("#results [data-index]")) {
    tinted(row, points.get(Number(row.dataset.index))?.hue);
  }
  if (route === "select") return drawMap(request.items, points, indicesOf(answer), indicesOf(original));
  if (original instanceof Error) throw original;
  return drawCoverage(answer, original);
}

function showFigures({ objective, solver }, rival) {
  const figure = (id, value, note) =>
    byId(id).replaceChildren(html("strong", {}, value), html("small", {}, note));
  const rounded = (value) => String(Number(numberOf(value).toPrecision(4)));
  // Rounded up, since it is a bound.
  figure("gap", `${Math.ceil(objective.gap * 1e4) / 100}%`, STOPS[solver.stopped_by]);
  figure("time", `${solver.elapsed_ms.toFixed(1)} ms`, "in the service, with the proof");
  const isComparable = JSON.stringify(rival?.weights) === JSON.stringify(objective.weights);
  figure("objective", rounded(objective.value), `upper bound ${rounded(objective.upper_bound)}`
    + (isComparable ? `; MMR's page has ${rounded(rival.value)}` : ""));
}
