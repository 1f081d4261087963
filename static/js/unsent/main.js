// On every page: sends the edits that wait in this browser, says what became of them, and stops a conclusion or a
// signature that would go without them.
import { element } from "../grid/dom.js";
import { Courier } from "./courier.js";
import { freshness, isOutdated, refresh } from "./freshness.js";
import { Notices } from "./notices.js";
import { hear, page, tell } from "./page.js";

const BETWEEN_ROUNDS = 2500;
const AFTER_A_CHANGE = 400;

export const courier = new Courier();
const notices = new Notices(courier, hurry);
const { dataset } = document.documentElement;
const forms = "waitsForEdits" in dataset ? [...document.querySelectorAll("main form[method=post]")] : [];
const reasons = forms.map((form) => form.appendChild(element("p", { className: "stopped", hidden: true })));
let timer;
let running;

// Until the server has said whose a grid is, it may be this draft's.
function stops({ grid, kind }) {
  return kind !== "calculator" && (!courier.places.has(grid) || courier.places.get(grid).draft === page.draft);
}

// Says whether the page's form is stopped.
function show() {
  const { batches } = courier;
  const stopping = forms.length ? batches.filter(stops) : [];
  notices.show(batches, stopping);
  const word = stopping.length ? "stopped" : forms.length && isOutdated() ? "stoppedOutdated" : "";
  for (const reason of reasons.filter((each) => each.dataset.word !== word)) {
    Object.assign(reason, { hidden: !word }).dataset.word = word;
    reason.replaceChildren(word && element("a", { href: "#main" }, page.words[word]));
    for (const button of reason.parentElement.querySelectorAll("button:not([type=button])")) button.disabled = Boolean(word);
  }
  return Boolean(word);
}

export function round() {
  clearTimeout(timer);
  running ??= courier.round(show).finally(() => {
    running = undefined;
    show();
    // While another tab still holds edits of this draft, more are about to arrive.
    if (freshness.cause === "saved" && !courier.batches.some((batch) => courier.open.has(batch.name) && isAboutToArrive(batch))) refresh();
    if (page.person && courier.batches.length) soon(BETWEEN_ROUNDS);
  });
  return running;
}

function isAboutToArrive(batch) {
  return stops(batch) && !batch.refusal && batch.entries.some(([, edit]) => !edit.conflict);
}

function soon(pause) {
  clearTimeout(timer);
  timer = setTimeout(round, pause);
}

function hurry() {
  courier.hurry();
  show();
  round();
}

function changed() {
  if (forms.length) show();
  soon(AFTER_A_CHANGE);
}

window.addEventListener("submit", (event) => forms.includes(event.target) && show() && event.preventDefault(), { capture: true });
for (const event of ["online", "focus"]) window.addEventListener(event, hurry);
window.addEventListener("storage", changed);
hear("changed", changed);
hear("saved", changed);
hear("signedIn", (person) => person === page.person && hurry());

if (forms.length) {
  dataset.waitsForEdits = "watched";
  freshness.onChange = show;
}
if (page.person) tell("signedIn", page.person);
// A grid starts the first round itself, once it can take over its own edits.
if (!document.getElementById("grid")) hurry();
