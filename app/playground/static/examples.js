// The menu of examples, which also keeps the requests that were pasted or typed.

import { byId, html } from "./dom.js";
import { box } from "./editor.js";
import { format } from "./json.js";
import { examples } from "./service.js";

const STORAGE_KEY = "playground";
const MOST_OWN = 5;
const [menu, route] = ["example", "route"].map(byId);
const ownGroup = html("optgroup", { label: "Yours" });

// Each has a `route` and a `text`. The newest of `own` is first.
let bundled = [];
let own = [];

const ownKey = (at) => (at ? `own-${at}` : "own");
const chosenOwn = () => own.find((_, at) => ownKey(at) === menu.value);

/** Fills the menu and the box, as they were before a reload. */
export async function offerExamples() {
  const stored = restored();
  own = stored.own;
  menu.append(ownGroup);
  listOwn(stored.chosen);
  if (chosenOwn()) loadChosen();

  bundled = (await examples()).map((one) => ({ ...one, text: format(one.value) }));
  const chosen = chosenOwn() ? menu.value : bundled[stored.chosen] ? stored.chosen : 0;
  const group = (name) => html("optgroup", { label: `/v1/${name}` },
    ...bundled.map((one, at) => one.route === name && new Option(one.summary, at)));
  menu.append(group("select"), group("rank"));
  menu.value = chosen;
  loadChosen();
}

export function loadChosen() {
  const chosen = chosenOwn() ?? bundled[menu.value];
  [route.value, box.value] = [chosen.route, chosen.text];
  store();
}

/** Typing over an example starts a request of one's own. A control's edit of one does not. */
export function remember({ typed }) {
  if (typed && !chosenOwn()) {
    own = [{}, ...own].slice(0, MOST_OWN);
    listOwn("own");
  }
  Object.assign(chosenOwn() ?? {}, { route: route.value, text: box.value });
  store();
}

function listOwn(chosen) {
  const name = (at) => (at ? `Your earlier request ${at}` : "Your own request");
  ownGroup.replaceChildren(...own.map((_, at) => new Option(name(at), ownKey(at))));
  ownGroup.hidden = !own.length;
  menu.value = chosen;
}

// Session storage lasts as long as the tab. It may be switched off, and holds about 5 MB.
function restored() {
  try {
    return { own: [], ...JSON.parse(sessionStorage.getItem(STORAGE_KEY)) };
  } catch {
    return { own: [] };
  }
}

function store() {
  const fits = (kept) => {
    try {
      sessionStorage.setItem(STORAGE_KEY, JSON.stringify({ own: kept, chosen: menu.value }));
      return true;
    } catch {
      return false;
    }
  };
  const isLost = !fits(own) && !fits(own.slice(0, 1)) && own.length > 0;
  byId("unsaved").hidden = !isLost;
  window.onbeforeunload = isLost ? (event) => event.preventDefault() : null;
}
