// The controls for a request's rules and slots.

import { takesAllRules } from "./algorithms.js";
import { byId } from "./dom.js";
import { edit, editList, NOT_JSON } from "./editor.js";
import { disable, rows, setOptions, setValue, valueOf } from "./form.js";
import { columnsOf, itemsOf, labelOf } from "./items.js";
import { isObject, listOf, numberOf, parse, show } from "./json.js";

const [MOST_RULES, MOST_OPTIONS, DEFAULT_K] = [16, 200, 10];
const SETTINGS = ["min_score", "duplicate_distance", "similar", "explain"];
const OF_A_COUNT = ["value", "min", "max", "window", "soft"];

// An option's value is JSON, since 7 and "7" differ.
const encode = (value) => JSON.stringify(value ?? undefined) ?? "";
const decode = (text) => parse(`{"value": ${text}}`)?.value;
const isTotal = (rule) => rule.max_total != null;
const isAmount = (value) => show(value) !== "" && numberOf(value) >= 0;

const showRuleRows = rows("rule", {
  onInput: (at, control) =>
    editList("rules", (list, request) => list.with(at, changedRule(list[at], control, request))),
  onRemove: (at) => editList("rules", (list) => list.toSpliced(at, 1)),
});

const showSlotRows = rows("slot", {
  onInput(at, control) {
    const change = control.name === "item" ? { id: decode(control.value) } : { position: valueOf(control) };
    editList("slots", (list) => list.with(at, { ...list[at], ...change }));
  },
  onRemove: (at) => editList("slots", (list) => list.toSpliced(at, 1)),
});

export function showRules(request, route) {
  byId("rules").hidden = route !== "select";
  const [items, columns, rules] = [itemsOf(request), columnsOf(request), listOf(request?.rules)];
  const broken = !request && NOT_JSON;
  const noRules = broken || (!takesAllRules(request.algorithm) && "Choose auto, greedy or exact first");
  const hasScores = items.some((item) => item.score != null);
  const reasons = {
    min_score: broken || (!hasScores && request.min_score == null && "The items have no `score`"),
    duplicate_distance: request?.duplicate_distance == null && noRules,
  };
  for (const name of SETTINGS) {
    setValue(byId(name), request?.[name]);
    disable(byId(name), reasons[name] ?? broken);
  }
  disable(byId("add-rule"), noRules || (!columns.size && "Give the items a key of your own first")
    || (rules.length >= MOST_RULES && "A request takes no more"));
  disable(byId("add-slot"), broken || (!newSlot(request) && "No item or position is free"));

  const canTotal = (field) => columns.get(field)?.length === items.length && columns.get(field).every(isAmount);
  showRuleRows(rules.slice(0, MOST_RULES), (controls, rule) =>
    fillRule(controls, isObject(rule) ? rule : {}, columns, canTotal, noRules));
  showSlotRows(listOf(request?.slots).slice(0, MOST_OPTIONS), ({ item, position }, slot) => {
    const own = items.find(({ id }) => encode(id) === encode(slot?.id)) ?? { id: slot?.id };
    const options = [own, ...freeItems(request).slice(0, MOST_OPTIONS)]
      .map((one) => ({ value: encode(one.id), text: labelOf(one).slice(0, 80) }));
    setOptions(item, options, encode(own.id));
    setValue(position, slot?.position);
    position.max = pageSize(request);
  });
}

function fillRule(controls, rule, columns, canTotal, noRules) {
  const noTotal = (field) => !canTotal(field) && "A total needs a number of at least 0 on every item";
  const fields = [...new Set([...columns.keys(), show(rule.field)])];
  setOptions(controls.field,
    fields.map((value) => ({ value, reason: isTotal(rule) && noTotal(value) })), show(rule.field));
  setOptions(controls.kind, [{ value: "count" }, { value: "total", reason: noTotal(rule.field) }],
    isTotal(rule) ? "total" : "count");
  const values = new Set((columns.get(rule.field) ?? []).flat().map(encode));
  const offered = new Set(["", ...[...values].slice(0, MOST_OPTIONS), encode(rule.value)]);
  setOptions(controls.value,
    [...offered].map((value) => ({ value, text: value ? show(decode(value)) : "each value" })),
    encode(rule.value));

  const hasMin = rule.min != null;
  const reasons = {
    min: (rule.value == null && "Choose a value first") || (rule.window && "A window takes no minimum"),
    window: hasMin && "A minimum takes no window",
    soft: rule.max == null && "It needs a maximum",
  };
  for (const name of ["min", "max", "max_total", "window", "soft", "across_pages"]) {
    setValue(controls[name], rule[name]);
  }
  for (const [name, control] of Object.entries(controls)) {
    if (name !== "remove") disable(control, noRules || (rule[name] == null && reasons[name]));
  }
  for (const name of OF_A_COUNT) controls[name].parentElement.hidden = isTotal(rule);
  controls.max_total.parentElement.hidden = !isTotal(rule);
  controls.max.required = !hasMin;
  controls.min.required = hasMin && rule.max == null;
}

/** Drops or adds whatever else the change calls for. */
function changedRule(rule, control, request) {
  const { field, max_total, across_pages } = { ...rule };
  const noValue = { value: undefined, min: undefined, max: rule?.max ?? 1 };
  if (control.name === "kind" && control.value === "total") {
    const amounts = columnsOf(request).get(field).slice(0, pageSize(request));
    const total = amounts.reduce((sum, amount) => sum + numberOf(amount), 0);
    return { field, max_total: Math.ceil(total), across_pages };
  }
  if (control.name === "kind") return { field, max: 1, across_pages };
  if (control.name === "field") {
    return { ...rule, ...(max_total == null && noValue), field: control.value };
  }
  if (control.name === "value") {
    return { ...rule, ...(control.value ? { value: decode(control.value) } : noValue) };
  }
  const changed = { ...rule, [control.name]: valueOf(control) };
  if (changed.max != null && numberOf(changed.min) > numberOf(changed.max)) {
    delete changed[control.name === "min" ? "max" : "min"];
  }
  return changed.max == null ? { ...changed, soft: undefined } : changed;
}

const pageSize = (request) => numberOf(request.k ?? DEFAULT_K);

/** The items that are not placed or shown yet. */
function freeItems(request) {
  const placed = [...listOf(request.slots), ...listOf(request.history)].map((one) => one?.id);
  const taken = new Set([...placed, ...listOf(request.pinned), ...listOf(request.shown)].map(encode));
  return itemsOf(request).filter(({ id }) => !taken.has(encode(id)));
}

/** The last free item at the first free position after the pins and the top hit, if any. */
function newSlot(request) {
  const taken = listOf(request.slots).map((slot) => numberOf(slot?.position));
  let position = Math.max(listOf(request.pinned).length, 1) + 1;
  while (taken.includes(position)) position++;
  const item = freeItems(request).at(-1);
  return item && position <= pageSize(request) && { id: item.id, position };
}

for (const control of SETTINGS.map(byId)) {
  control.oninput = () => {
    if (control.validity.valid) edit(() => ({ [control.id]: valueOf(control) }));
  };
}
byId("add-slot").onclick = () => editList("slots", (list, request) => [...list, newSlot(request)]);
byId("add-rule").onclick = () => editList("rules", (list, request) => {
  const fields = [...columnsOf(request).keys()];
  const unruled = fields.find((field) => !list.some((rule) => rule?.field === field));
  return [...list, { field: unruled ?? fields[0], max: 1 }];
});
