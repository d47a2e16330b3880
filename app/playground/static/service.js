// The service's public routes. Paths are relative, so the page also works under a prefix.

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
  const answer = await response.json().catch(() => null);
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

/** The key is left as a variable, so that the line is safe to share. */
export function curlLine(path, body, hasKey) {
  const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
  const key = hasKey ? ' -H "Authorization: Bearer $DIVERSIFIER_API_KEY"' : "";
  const url = quoted(new URL(path, location).href);
  // JSON has line breaks only between its tokens.
  const oneLine = quoted(body.replace(/\n\s*/g, ""));
  return `curl ${url}${key} -H 'Content-Type: application/json' --data-raw ${oneLine}`;
}
