// The controls for diversity, breadth, the profile and the algorithm.

import { hasOwnFormula, obstaclesIn } from "./algorithms.js";
import { byId } from "./dom.js";
import { edit, NOT_JSON } from "./editor.js";
import { disable, setOptions, valueOf } from "./form.js";
import { show } from "./json.js";

const [diversity, breadth, isAuto, algorithm, profile] =
  ["diversity", "breadth", "breadth-auto", "algorithm", "profile"].map(byId);

// The fields that the chosen algorithm can't take. They come back with one that can.
let setAside = {};

export const forgetSetAside = () => (setAside = {});

/** `info` is the service's, once it has answered. */
export function showKnobs(request, route, info) {
  const [broken, chosen] = [!request && NOT_JSON, show(request?.algorithm ?? "auto")];
  diversity.value = show(request?.diversity ?? 0.5);
  byId("diversity-value").value = request?.weights ? "set by weights" : show(request?.diversity ?? 0.5);
  disable(diversity, broken);

  const noProfile = broken || (hasOwnFormula(chosen) && `${chosen} has its own formula`);
  const noBreadth = noProfile || (route === "rank" && "Only select takes it")
    || (request.profile && "The profile takes its place");
  disable(breadth, noBreadth);
  disable(isAuto, noBreadth);
  showBreadth(request);

  const profiles = new Set([...(info?.profiles ?? []), show(request?.profile)].filter(Boolean));
  const names = [...profiles].map((value) => ({ value }));
  setOptions(profile, [{ value: "", text: "default" }, ...names], show(request?.profile));
  profile.parentElement.hidden = !names.length;
  disable(profile, noProfile);

  const obstacle = obstaclesIn(request ?? {}, route);
  const algorithms = info?.algorithms[route] ?? [chosen];
  setOptions(algorithm, algorithms.map((value) => ({ value, reason: obstacle(value) })), chosen);
  disable(algorithm, broken);
}

/** `judged` comes with the answer. */
export function showBreadth(request, judged) {
  const sent = request?.breadth ?? "auto";
  const used = sent === "auto" ? judged : sent;
  isAuto.checked = sent === "auto";
  if (used != null) breadth.value = show(used);
  const text = breadth.disabled ? "" : show(used);
  byId("breadth-value").value = request?.weights ? "set by weights" : text;
}

diversity.oninput = () => edit(() => {
  delete setAside.weights;
  return { diversity: diversity.valueAsNumber, weights: undefined };
});
breadth.oninput = () => edit(() => ({ breadth: breadth.valueAsNumber, weights: undefined }));
isAuto.oninput = () =>
  edit(() => ({ breadth: isAuto.checked ? undefined : breadth.valueAsNumber, weights: undefined }));
profile.oninput = () => edit(() => ({ profile: valueOf(profile), breadth: undefined }));
algorithm.oninput = () => edit(({ breadth, weights, profile }) => {
  const kept = { breadth, weights, profile, ...setAside };
  setAside = hasOwnFormula(algorithm.value) ? kept : {};
  const cleared = { breadth: undefined, weights: undefined, profile: undefined };
  return { algorithm: algorithm.value, options: undefined, ...(setAside === kept ? cleared : kept) };
});
