// A page as a list, and the list of what was left off it.

import { html } from "./dom.js";
import { fieldsOf, itemFinder, labelOf, topicsOf } from "./items.js";
import { listOf, numberOf, show } from "./json.js";
import { subqueryName } from "./query.js";

export const MOST_ROWS = 50;

const REASONS = {
  duplicate: "a duplicate",
  blank: "it has no text",
  similar: "too similar",
  rule: "it would break a rule",
  min_score: "under the lowest score",
  shown: "already shown",
  outranked: "other items add more",
};

const note = (text, attributes) => text && html("small", { title: text, ...attributes }, text);
const label = (item) => html("p", { title: labelOf(item) }, labelOf(item));
const more = (list) => note(list.length > MOST_ROWS ? `and ${list.length - MOST_ROWS} more` : "");

export function listPage(request, answer) {
  const find = itemFinder(request);
  const row = ({ id, index, similar, subquery }, at) =>
    html("li", { "data-index": index },
      html("b", { class: "position" }, at + 1),
      html("div", {}, label(find(id)), note(factsOf(request, find(id)).join(" · ")),
        subquery != null && note(`serves: ${subqueryName(request, subquery)}`, { class: "serves" }),
        note(similar?.length ? `similar: ${show(similar)}` : "")),
      index !== at && html("small", { class: "moved" }, `was ${index + 1}`));
  const earlier = listOf(request.shown).length + listOf(request.history).length;
  return [
    note(earlier ? `After ${earlier} shown before.` : ""),
    html("ol", {}, ...answer.items.slice(0, MOST_ROWS).map(row)),
    more(answer.items),
    note(totalsUsed(request, answer.ids.map(find)).join(" · ")),
    note(answer.ids.length ? "" : "No items."),
  ];
}

export function listDropped(request, dropped) {
  const find = itemFinder(request);
  const row = ({ id, reason, because_of, rule }) => {
    const broken = rule != null && `rule ${rule + 1}, on ${show(request.rules[rule].field)}`;
    const cause = broken || (because_of != null && labelOf(find(because_of)));
    return html("li", {}, label(find(id)), note((REASONS[reason] ?? reason) + (cause ? `: ${cause}` : "")));
  };
  return dropped.length
    ? [html("ul", {}, ...dropped.slice(0, MOST_ROWS).map(row)), more(dropped)]
    : [note("Nothing that scores above an item on the page was left off.")];
}

/** Its topics, its named scores, and the values that rules read. */
function factsOf(request, item) {
  const [ruled, fields] = [listOf(request.rules).map((rule) => rule.field), fieldsOf(item)];
  const values = [...new Set(ruled)].filter((field) => field !== "topics").map((field) => [field, fields.get(field)]);
  const named = [...Object.entries(item.scores ?? {}), ...values].filter(([, value]) => value != null);
  return [...topicsOf(item), ...named.map(([name, value]) => `${name}: ${show(value)}`)];
}

/** How much of each total the items of `page` use. */
const totalsUsed = (request, page) =>
  listOf(request.rules).filter((rule) => rule.max_total != null).map(({ field, max_total }) => {
    const used = page.reduce((sum, item) => sum + numberOf(fieldsOf(item).get(field) ?? item[field]), 0);
    return `${field}: ${Number(used.toPrecision(12))} of ${show(max_total)}`;
  });
