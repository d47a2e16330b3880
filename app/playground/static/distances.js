// Distances for drawing only. They come from the same source as the service's, more roughly.

import { goesByTopics, topicsOf } from "./request.js";

/** A function of two positions in `items`, or null if nothing tells the items apart. */
export function distanceIn(request, route) {
  const { items, distances, metric } = request;
  if (goesByTopics(request, route)) {
    return items.some((item) => topicsOf(item).length) ? overlap(items.map(topicsOf)) : null;
  }
  if (distances) return fromMatrix(numbers(distances), items.length);
  if (items.some((item) => item.embedding?.length)) {
    const vectors = items.map((item) => numbers(item.embedding ?? []));
    const isAngle = !["euclidean", "manhattan"].includes(metric);
    return euclidean(isAngle ? vectors.map(unit) : vectors);
  }
  return overlap(items.map(words));
}

function numbers(sent) {
  if (typeof sent !== "string") return sent.flat().map((number) => Number(number.rawJSON ?? number));
  return new Float32Array(Uint8Array.from(atob(sent), (char) => char.charCodeAt(0)).buffer);
}

function fromMatrix(flat, count) {
  if (flat.length === count * count) return (i, j) => flat[i * count + j];
  const upper = (i, j) => flat[count * i - (i * (i + 1)) / 2 + j - i - 1];
  return (i, j) => upper(Math.min(i, j), Math.max(i, j));
}

function unit(vector) {
  const length = Math.hypot(...vector) || 1;
  return vector.map((number) => number / length);
}

const euclidean = (vectors) => (i, j) => {
  const [a, b] = [vectors[i], vectors[j]];
  let sum = 0;
  for (let axis = 0; axis < Math.max(a.length, b.length); axis++) {
    sum += ((a[axis] ?? 0) - (b[axis] ?? 0)) ** 2;
  }
  return Math.sqrt(sum);
};

const segmenter = new Intl.Segmenter(undefined, { granularity: "word" });

function words(item) {
  const segments = [...segmenter.segment((item.text ?? "").slice(0, 1000).toLowerCase())];
  return [...new Set(segments.filter((part) => part.isWordLike).map((part) => part.segment))];
}

/** Cosine distance between lists of distinct tokens, in which rare tokens weigh more. */
function overlap(lists) {
  const holders = new Map();
  for (const token of lists.flat()) holders.set(token, (holders.get(token) ?? 0) + 1);
  const weight = (token) => Math.log((1 + lists.length) / holders.get(token)) ** 2;
  const total = (tokens) => tokens.reduce((sum, token) => sum + weight(token), 0);
  const sets = lists.map((tokens) => new Set(tokens));
  const sizes = lists.map(total);
  return (i, j) =>
    1 - total(lists[i].filter((token) => sets[j].has(token))) / (Math.sqrt(sizes[i] * sizes[j]) || 1);
}
