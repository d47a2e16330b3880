// The box with the request. Its text is the page's only state: controls edit it, and mirror it.

import { byId } from "./dom.js";
import { format, listOf, parse } from "./json.js";

export const NOT_JSON = "The request is not a JSON object";
export const box = byId("request");

/** `change` gets the request as it is in the box now, and gives the fields to replace. */
export function edit(change) {
  const request = parse(box.value);
  if (!request) return;
  box.value = format({ ...request, ...change(request) });
  box.dispatchEvent(new Event("edited"));
}

/** Edits the list in the field `name`. An empty list is left out. */
export const editList = (name, change) => edit((request) => {
  const list = change(listOf(request[name]), request);
  return { [name]: list.length ? list : undefined };
});
