// The requests whose answers are shown beside the user's own.

import { hasTopics, hasVectorsOrText } from "./algorithms.js";
import { topicsOf } from "./items.js";
import { listOf, numberOf } from "./json.js";

/** Whether topics are what the service tells the items apart by. */
export const goesByTopics = (request, route) =>
  hasTopics(request) && (route === "rank" || !(request.distances || hasVectorsOrText(request)));

/** Whether it has any rules that MMR is run without. */
export const hasRules = (request) =>
  listOf(request.rules).length > 0 || numberOf(request.duplicate_distance) > 0;

const mapItems = ({ items, history }, change) =>
  ({ items: items.map(change), history: history?.map(change) });

/** The order sent. The service works it out, since it knows which ids are repeats or shown. */
export function forOriginal(request, route) {
  const { k, shown, topics, subqueries, embedding_type } = request;
  const common = { k, shown, diversity: 0 };
  if (route === "select") return { ...common, ...mapItems(request, ({ id }) => ({ id })) };
  const unscored = mapItems(request, ({ score, scores, ...item }) => item);
  return { ...common, ...unscored, topics, subqueries, embedding_type };
}

/** The same candidates for MMR, which has no weights or rules, and reads topics only as words. */
export function forMmr(request, route, size) {
  const { weights, breadth, profile, subqueries, options, ...unweighted } = request;
  const { rules, duplicate_distance, similar, explain, ...kept } = unweighted;
  if (route === "rank") Object.assign(kept, { k: size, topics: undefined });
  if (goesByTopics(request, route)) {
    const words = new Map(kept.items.flatMap(topicsOf).map((topic, at) => [topic, `topic${at}`]));
    const text = (item) => topicsOf(item).map((topic) => words.get(topic) ?? "").join(" ");
    Object.assign(kept, mapItems(kept, (item) => ({ ...item, embedding: null, text: text(item) })));
  }
  return { ...kept, algorithm: "mmr" };
}

/** Only what the distances between the items come from. */
export function forMap(request, route) {
  if (goesByTopics(request, route)) {
    return { items: request.items.map(({ id, topics }) => ({ id, topics })) };
  }
  const { distances, metric, embedding_type } = request;
  const items = request.items.map(({ id, embedding, text }) => ({ id, embedding, text }));
  return { items, distances, metric, embedding_type };
}
