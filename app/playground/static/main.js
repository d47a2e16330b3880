// Runs the request in the box, and keeps the controls and the curl command in step with it.

import { byId } from "./dom.js";
import { box } from "./editor.js";
import { loadChosen, offerExamples, remember } from "./examples.js";
import { parse } from "./json.js";
import { forgetSetAside, showBreadth, showKnobs } from "./knobs.js";
import { offerNextPage, showQuery } from "./query.js";
import { showAnswer, showProblem } from "./results.js";
import { showRules } from "./rules.js";
import { call, curlCommand, Problem } from "./service.js";

const [route, key, results, curl, copy] = ["route", "key", "results", "curl", "copy"].map(byId);

let info;
let running;

/** Returns the request, or null if the box has no JSON object. */
function mirror() {
  const request = parse(box.value);
  curl.textContent = curlCommand(`v1/${route.value}`, box.value, key.value.trim());
  copy.textContent = "Copy";
  showKnobs(request, route.value, info);
  showQuery(request);
  showRules(request, route.value);
  offerNextPage();
  return request;
}

async function run() {
  running?.abort();
  running = new AbortController();
  const { signal } = running;
  const options = { key: key.value.trim(), signal };
  const [name, body, request] = [route.value, box.value, mirror()];
  results.ariaBusy = true;
  try {
    if (!info) {
      info = await call("v1/info", options);
      mirror();
    }
    // Sent as typed, even if it is not JSON, since the service words the best errors.
    const answer = await call(`v1/${name}`, { ...options, body });
    if (!request) throw new Problem("Not strict JSON", "The service read it, but this page cannot.");
    await showAnswer(name, request, answer, options);
    if (!signal.aborted && box.value === body) {
      showBreadth(request, answer.objective.breadth);
      offerNextPage(answer.ids);
    }
  } catch (problem) {
    if (signal.aborted) return;
    showProblem(problem);
    if (problem.status === 401) key.focus();
  }
  if (!signal.aborted) results.ariaBusy = false;
}

function rememberAndRun() {
  remember({ typed: false });
  run();
}

box.addEventListener("edited", rememberAndRun);
route.onchange = rememberAndRun;
key.oninput = mirror;
key.onchange = run;
byId("example").onchange = () => {
  forgetSetAside();
  loadChosen();
  run();
};
box.oninput = () => {
  forgetSetAside();
  remember({ typed: true });
  mirror();
};
box.onkeydown = (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) box.form.requestSubmit();
};
box.form.onsubmit = async (event) => {
  event.preventDefault();
  await run();
  (results.hidden ? byId("error") : results).scrollIntoView({ block: "nearest" });
};
copy.onclick = async () => {
  // Plain HTTP has no clipboard but on localhost, which leaves the command selected.
  getSelection().selectAllChildren(curl);
  const isCopied = await navigator.clipboard?.writeText(curl.textContent).then(() => true, () => false);
  copy.textContent = isCopied ? "Copied" : "Selected";
};

offerExamples().then(run, showProblem);
