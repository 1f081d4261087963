// Saves a budget as it is typed. The whole form goes each time, and the browser keeps it until the server has it.
import { element, fill } from "../grid/dom.js";
import { guardLeaving } from "../grid/leaving.js";
import { showQuestions } from "../grid/questions.js";
import { Storage } from "../grid/storage.js";
import { parseName } from "../unsent/batches.js";
import { announceSaved, markFresh } from "../unsent/freshness.js";
import { hear, page } from "../unsent/page.js";
import { pauseAfter, post } from "../unsent/requests.js";
import { showErrors } from "./errors.js";

const PAUSE_WHILE_TYPING = 700; // Longer than the rows take to follow the formula.
const PROBLEMS = ["offline", "signedOut", "failed"];

const config = JSON.parse(document.getElementById("autosave-config").textContent);
const form = document.querySelector("form[data-saves-itself]");
const status = document.getElementById("save-state");
const storage = new Storage(config);
let state = ""; // "saving", "saved", "held", "refused", or one of the `PROBLEMS`.
let changes = 0;
let failures = 0;
let leaving = false;
let timer;
let sending;

const isUnsaved = () => !["", "saved"].includes(state);
const isSendable = () => isUnsaved() && state !== "refused" && (state !== "held" || leaving);

function fields() {
  const data = new FormData(form);
  data.delete("csrfmiddlewaretoken");
  return new URLSearchParams(data).toString();
}

function become(next, cause) {
  state = next;
  storage.write({ isForm: true, entries: isUnsaved() ? [["0:form", { text: fields(), seen: [""] }]] : [] });
  const word = storage.unkept && PROBLEMS.includes(state) ? "unkept" : state;
  const text = state && fill(config.words[word], { cause });
  // Only on a change, or a screen reader would repeat itself.
  if (status.firstChild?.textContent === text) return;
  status.dataset.state = state;
  status.replaceChildren(text);
  if (state === "signedOut") status.append(element("a", { href: config.signInUrl, target: "_blank" }, config.words.signIn));
}

function soon(pause) {
  clearTimeout(timer);
  if (pause < Infinity) timer = setTimeout(now, pause);
}

function now() {
  clearTimeout(timer);
  sending ??= sendAll().finally(() => (sending = undefined));
  return sending;
}

async function sendAll() {
  while (isSendable()) {
    const sent = changes;
    const { status: code, body, problem, refusal } = await post(config.url, { person: config.person, fields: fields(), leaving });
    if (!refusal && (code !== 200 || !body?.state)) {
      become(problem);
      return soon(pauseAfter(problem, ++failures));
    }
    failures = 0;
    const answer = body ?? { state: "refused", cause: refusal };
    if (answer.state === "saved") {
      form.elements.version.value = answer.version;
      announceSaved(page.draft, parseName(storage.name).grid);
      markFresh();
      document.getElementById("starters")?.style.setProperty("visibility", "hidden"); // None replaces a stored formula.
    }
    if (sent === changes) show(answer);
    else become("saving");
  }
}

function show(answer) {
  showErrors(form, answer.errors ?? {});
  if (answer.results !== undefined) document.getElementById("results").innerHTML = answer.results;
  if (answer.state === "saved") showQuestions(answer.lateChanges);
  become(answer.state, answer.cause);
}

function changed() {
  changes += 1;
  become(PROBLEMS.includes(state) ? state : "saving");
  soon(PAUSE_WHILE_TYPING);
}

async function beforeLeaving() {
  leaving = true;
  await now();
  leaving = false;
}

form.addEventListener("input", changed);
form.addEventListener("htmx:afterSwap", changed);
for (const event of ["online", "focus", "visibilitychange"]) window.addEventListener(event, now);
hear("signedIn", (person) => person === config.person && now());

const unsaved = {
  get sendable() {
    return isUnsaved() && state !== "refused";
  },
  get keys() {
    return isUnsaved() ? ["form"] : [];
  },
};
guardLeaving(unsaved, { now: beforeLeaving });

// The button sends the form itself, and the answer shows whatever was not stored.
form.addEventListener("submit", (event) => {
  if (!PROBLEMS.includes(state) && !sending) return become("");
  event.preventDefault();
});

if (page.posted) become("refused", config.words.seeMarked);
