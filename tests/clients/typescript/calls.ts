// Calls the service at the URL given, with the types that openapi-typescript made.

import createClient from "openapi-fetch";
import type { components, paths } from "./diversifier.js";

declare const process: { argv: string[] };
type Schemas = components["schemas"];

const client = createClient<paths>({ baseUrl: process.argv[2] });
const items: Schemas["Item"][] = [
  { id: "7", score: 9.8, embedding: [1, 0], topics: { cars: 1 }, site: "a" },
  { id: "copy", score: 9.7, embedding: "AACAPwAAAAA=", topics: "cars", site: "a" },
  { id: 8, score: 9.6, embedding: [0, 1], topics: ["cats"], site: "b" },
];

const page = await client.POST("/v1/select", { body: { k: 2, items } });
const next = await client.POST("/v1/select", { body: { items, shown: page.data?.ids } });
const ruled = await client.POST("/v1/select", {
  body: { items, diversity: 0, rules: [{ field: "site", value: "a", max: 1 }], explain: true },
});
const ranking = await client.POST("/v1/rank", { body: { items: items.slice(1) } });
const reranked = await client.POST("/v2/rerank", { body: { documents: ["a", { text: "b" }] } });
const refused = await client.POST("/v1/select", {
  // @ts-expect-error: the types know the choices.
  body: { items, metric: "hamming" },
});

console.log(JSON.stringify({
  page: page.data?.ids,
  next: next.data?.ids,
  ruled: ruled.data?.ids,
  dropped: ruled.data?.dropped?.map((item) => item.id),
  covered: ranking.data?.topics.cats.covered_at,
  reranked: reranked.data?.results.map((result) => result.index),
  refused: refused.error?.status,
}));
