// Calls the service. Paths are relative, so the page also works under a prefix.

import { parse } from "./json.js";

export class Problem extends Error {
  constructor(title, detail, status, errors = []) {
    super(detail);
    Object.assign(this, { title, status, errors });
  }
}

/** A GET, or a POST of `body`. Throws a Problem. */
export async function call(path, { key, body, signal } = {}) {
  if (/[^ -~]/.test(key ?? "")) {
    throw new Problem("Unusable API key", "A browser can send only ASCII in a header.");
  }
  const headers = { ...(key && { authorization: `Bearer ${key}` }) };
  if (body !== undefined) headers["content-type"] = "application/json";
  const method = body === undefined ? "GET" : "POST";
  const response = await fetch(path, { method, headers, body, signal }).catch(() => {
    throw new Problem("No answer", "The service cannot be reached. Is it running?");
  });
  const answer = await response.text().then(parse, () => null);
  if (response.ok && answer) return answer;
  const { title = "Error", detail = "The answer was not JSON.", errors } = answer ?? {};
  throw new Problem(`${response.status} ${title}`, detail, response.status, errors);
}

/** The playground's own samples, then the examples that Swagger UI shows. */
export async function examples() {
  const [samples, spec] = await Promise.all([call("playground/samples.json"), call("openapi.json")]);
  const specified = (route) =>
    Object.values(spec.paths[`/v1/${route}`].post.requestBody.content["application/json"].examples);
  return ["select", "rank"].flatMap((route) =>
    [...samples[route], ...specified(route)].map((example) => ({ route, ...example })));
}

/**
 * The body is a here-document, since one argument may have only 128 KB. The key is left as a
 * variable, so that the command is safe to share.
 */
export function curlCommand(path, body, hasKey) {
  const url = `'${new URL(path, location).href.replaceAll("'", "%27")}'`;
  const key = hasKey ? '  -H "Authorization: Bearer $DIVERSIFIER_API_KEY" \\\n' : "";
  let end = "JSON";
  while (body.includes(end)) end += "_END";
  // A terminal may take a pasted tab for a key.
  const text = body.trim().replace(/^\t+/gm, "  ");
  return `curl ${url} \\\n${key}  -H 'Content-Type: application/json' \\\n`
    + `  --data-binary @- <<'${end}'\n${text}\n${end}\n`;
}
