// Reads and writes JSON. What the box holds may be anything, so these never throw.

const STRING_OR_NOT_FINITE = /("[^"\\]*(?:\\.[^"\\]*)*")|NaN|-?Infinity/g;
const LONG_INTEGER = /[^.\d]\d{16}/;

/** Null if `text` is no JSON object. 64-bit ids keep their digits, where the browser can. */
export function parse(text) {
  const exact = (_, value, context) =>
    typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER && context
      ? JSON.rawJSON(context.source)
      : value;
  try {
    // Python writes NaN for a gap, and the service reads it as null.
    const strict = text.trim().replace(STRING_OR_NOT_FINITE, (_, string) => string ?? "null");
    const parsed = JSON.parse(strict, LONG_INTEGER.test(strict) ? exact : undefined);
    return isObject(parsed) ? parsed : null;
  } catch {
    return null;
  }
}

/** One line for each field, and for each item. */
export function format({ items, ...fields }) {
  const lines = Object.entries(fields)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `  ${JSON.stringify(name)}: ${JSON.stringify(value)}`);
  if (Array.isArray(items)) {
    lines.push(`  "items": [\n${items.map((item) => `    ${JSON.stringify(item)}`).join(",\n")}\n  ]`);
  } else if (items !== undefined) {
    lines.push(`  "items": ${JSON.stringify(items)}`);
  }
  return `{\n${lines.join(",\n")}\n}`;
}

export const isObject = (value) => value != null && Object.getPrototypeOf(value) === Object.prototype;
export const listOf = (value) => (Array.isArray(value) ? value : []);
export const numberOf = (value) => Number(show(value));
export const isOn = (flag) => /^(true|t|1)$/i.test(show(flag));

/** A value as people read it. */
export function show(value, separator = ", ") {
  if (Array.isArray(value)) return value.map((one) => show(one)).join(separator);
  return typeof value === "string" ? value : JSON.stringify(value ?? undefined) ?? "";
}
