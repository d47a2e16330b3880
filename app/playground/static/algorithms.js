// What each algorithm of select can't take, so that no control leads only to a 422.
// A test holds this to the service.

import { columnsOf, itemsOf, topicsOf } from "./items.js";
import { listOf, numberOf } from "./json.js";

const BY_COSINE = ["mmr", "msd", "dpp", "ssd", "cover"];
const BY_TOPICS = ["xquad", "pm2"];
const SCHEMES = ["qptas", "submodular"];
const QPTAS_TERMS = ["relevance", "dispersion", "top_hit"];

/** These have no use for `breadth`, `weights` or `profile`. */
export const hasOwnFormula = (name) => [...BY_COSINE, ...BY_TOPICS].includes(name);
export const takesAllRules = (name) => !hasOwnFormula(name) && !SCHEMES.includes(name);

export const hasVectorsOrText = (request) =>
  itemsOf(request).some((item) => item.embedding?.length || item.text?.length);
export const hasTopics = (request) => itemsOf(request).some((item) => topicsOf(item).length);

/** A function from an algorithm's name to why it can't answer `request`, or to false. */
export function obstaclesIn(request, route) {
  const columns = columnsOf(request);
  const rules = listOf(request.rules);
  const isGrouped = columns.has("group") && (request.max_per_group != null || request.group_limits);
  const limits = rules.length + (isGrouped ? 1 : 0);
  const isPlain = (rule) => !rule?.window && rule?.max_total == null
    && !columns.get(rule?.field)?.some((value) => Array.isArray(value) && value.length > 1);
  const hasEmbeddings = itemsOf(request).some((item) => item.embedding?.length);
  const hasAspects = hasTopics(request) || listOf(request.subqueries).length > 0;
  const isCosine = !request.distances && (hasEmbeddings
    ? (request.metric ?? "cosine") === "cosine"
    : hasVectorsOrText(request) || !hasAspects);
  const otherTerms = Object.entries(request.weights ?? {})
    .some(([term, weight]) => numberOf(weight) > 0 && !QPTAS_TERMS.includes(term));

  return (name) => {
    if (route === "rank" || takesAllRules(name)) return false;
    const mostLimits = SCHEMES.includes(name) ? 0 : 1;
    if (limits > mostLimits || !rules.every(isPlain) || numberOf(request.duplicate_distance) > 0) {
      return "It can't keep these rules";
    }
    if (BY_COSINE.includes(name) && !isCosine) return "It compares embeddings or text by cosine";
    if (BY_TOPICS.includes(name) && !hasAspects) return "It needs sub-queries or topics";
    return name === "qptas" && otherTerms && "It can't maximise these weights";
  };
}
