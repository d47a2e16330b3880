// The controls for the query, its sub-queries, and the next page.

import { byId } from "./dom.js";
import { edit, editList, NOT_JSON } from "./editor.js";
import { disable, rows, setValue, valueOf } from "./form.js";
import { itemsOf, labelOf } from "./items.js";
import { isObject, listOf, show } from "./json.js";

const MOST_SUBQUERIES = 64;
const [query, add, next] = ["query", "add-subquery", "next-page"].map(byId);

const asObject = (subquery) => (isObject(subquery) ? subquery : { text: subquery });
const withText = (request) => itemsOf(request).filter((item) => item.text?.length);

/** What to call the sub-query at `index`. */
export const subqueryName = (request, index) =>
  show(asObject(request.subqueries[index]).text, " ") || `sub-query ${index + 1}`;

const showSubqueries = rows("subquery", {
  onInput: (at, control) => editList("subqueries", (list) =>
    list.with(at, { ...asObject(list[at]), [control.name]: valueOf(control) })),
  onRemove: (at) => editList("subqueries", (list) => list.toSpliced(at, 1)),
});

export function showQuery(request) {
  const subqueries = listOf(request?.subqueries);
  setValue(query, request?.query);
  disable(query, !request && NOT_JSON);
  disable(add, (!withText(request).length && "The items need text to match it to")
    || (subqueries.length >= MOST_SUBQUERIES && "A request takes no more"));
  showSubqueries(subqueries.slice(0, MOST_SUBQUERIES).map(asObject), (controls, subquery) => {
    setValue(controls.text, subquery.text);
    setValue(controls.weight, subquery.weight);
    controls.text.required = !subquery.embedding;
    controls.text.placeholder = subquery.embedding ? "an embedding" : "";
  });
}

/** `ids` are the page that is on show, or none while the request has no answer. */
export function offerNextPage(ids = []) {
  disable(next, !ids.length && "It needs a page to follow");
  // Pins and slots are for one page, and an item can't be both placed and shown.
  next.onclick = () => edit(({ shown }) =>
    ({ shown: [...listOf(shown), ...ids], pinned: undefined, slots: undefined }));
}

query.oninput = () => edit(() => ({ query: valueOf(query) }));
add.onclick = () => {
  // It starts as words that the items have, since an empty sub-query is an error.
  editList("subqueries", (list, request) =>
    [...list, labelOf(withText(request).at(-1)).split(/\s+/, 4).join(" ")]);
  byId("subquery-list").lastChild.querySelector("input").select();
};
