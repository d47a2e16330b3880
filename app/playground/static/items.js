// What the page shows of a request's items. Only the service reads their vectors.

import { isObject, listOf, numberOf, show } from "./json.js";

const NOT_FOR_RULES = ["id", "score", "scores", "embedding", "text"];
const [MOST_VALUES, DEEPEST] = [256, 4];

export const itemsOf = (request) => listOf(request?.items).filter(isObject);
export const labelOf = (item) => show(item.text, " ").trim() || show(item.id);
export const topicsOf = ({ topics }) => isObject(topics)
  ? Object.keys(topics).filter((topic) => numberOf(topics[topic]) > 0)
  : [...new Set([topics].flat().map((topic) => show(topic)).filter(Boolean))];

/** Finds an item by its id, with what all its copies have between them. */
export function itemFinder(request) {
  const keyOf = (id) => JSON.stringify([id].flat());
  const byId = new Map();
  for (const item of [...itemsOf(request), ...listOf(request.history).filter(isObject)]) {
    const earlier = byId.get(keyOf(item.id)) ?? {};
    const present = Object.entries(earlier).filter(([, value]) => value != null);
    const scores = { ...item.scores, ...earlier.scores };
    byId.set(keyOf(item.id), { ...item, ...Object.fromEntries(present), scores });
  }
  return (id) => byId.get(keyOf(id)) ?? { id };
}

/** Each dotted path that a rule could name in `item`, to its value. */
export function fieldsOf(item) {
  const within = (object, prefix, depth) => Object.entries(object).flatMap(([key, value]) =>
    isObject(value) && depth < DEEPEST
      ? within(value, `${prefix}${key}.`, depth + 1)
      : [[prefix + key, value]]);
  const own = Object.entries(item).filter(([key]) => !NOT_FOR_RULES.includes(key));
  const topics = item.topics != null && { topics: topicsOf(item) };
  return new Map(within({ ...Object.fromEntries(own), ...topics }, "", 1));
}

/** Each field that a rule could count, to the values that the items have for it. */
export function columnsOf(request) {
  const columns = new Map();
  for (const [field, value] of itemsOf(request).flatMap((item) => [...fieldsOf(item)])) {
    if (value == null) continue;
    if (!columns.has(field)) columns.set(field, []);
    columns.get(field).push(value);
  }
  const isCountable = (value) => !Array.isArray(value)
    ? !isObject(value)
    : value.length <= MOST_VALUES && !value.some((one) => isObject(one) || Array.isArray(one));
  return new Map([...columns].filter(([, values]) => values.every(isCountable)));
}
