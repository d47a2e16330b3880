// Updates controls in place. Replacing one would lose the focus, or a click that is on its way.

import { byId } from "./dom.js";
import { isOn, show } from "./json.js";

/** Leaves alone what is being typed: "0.0" must not turn into "0". */
export function setValue(control, value) {
  if (control.type === "checkbox") control.checked = isOn(value);
  else if (control !== document.activeElement) control.value = show(value);
}

/** Undefined for an empty or unchecked control, which drops its field from the request. */
export function valueOf(control) {
  if (control.type === "checkbox") return control.checked || undefined;
  if (control.value === "") return undefined;
  return control.type === "number" ? control.valueAsNumber : control.value;
}

/** `reason` is why the control can't be used, or anything false if it can. */
export function disable(control, reason) {
  control.disabled = Boolean(reason);
  control.title = reason || "";
}

/** Each of `options` has a `value`, and may have a `text` and a `reason` to disable it. */
export function setOptions(select, options, chosen) {
  select.length = options.length;
  options.forEach(({ value, text = value, reason }, at) => {
    disable(Object.assign(select.options[at], { value, text }), reason);
  });
  select.value = chosen;
}

/**
 * The rows of the list `#NAME-list`, made from the template `#NAME-row`. Returns a function that
 * shows entries in them, by calling `fill(controls by name, entry)`.
 * `onInput(position, control)` and `onRemove(position)` report what the user does.
 */
export function rows(name, { onInput, onRemove }) {
  const list = byId(`${name}-list`);
  const controlsOf = (row) =>
    Object.fromEntries([...row.querySelectorAll("[name]")].map((one) => [one.name, one]));
  function addRow(at) {
    const row = list.appendChild(byId(`${name}-row`).content.firstElementChild.cloneNode(true));
    for (const control of Object.values(controlsOf(row))) control.id = `${name}-${at}-${control.name}`;
    row.oninput = ({ target }) => void (target.validity.valid && onInput(at, target));
    controlsOf(row).remove.onclick = () => onRemove(at);
    return row;
  }
  return (entries, fill) => {
    while (list.children.length > entries.length) list.lastChild.remove();
    entries.forEach((entry, at) => fill(controlsOf(list.children[at] ?? addRow(at)), entry));
  };
}
