// What every form gets: one submission at a time, and a warning before unsaved work is left behind.
import { csrfToken } from "./csrf.js";
import "./links.js";

// A form that asks for a password is quickly filled in again; any other that saves is guarded, unless it does so itself.
const isGuarded = (form) => form?.matches("main form[method=post]:not(:has([type=password]), [data-saves-itself])");
const REFUSED = "form:has([aria-invalid], .alert-danger):has(textarea, select, input[type=text])";

// A form that came back with an error shows what was typed, and nothing of that is stored.
const unsaved = new Set([...document.querySelectorAll(`${REFUSED}, form[data-unsaved]`)].filter(isGuarded));
let excused = [];

const clearBusy = () => document.querySelectorAll("[aria-busy]").forEach((element) => element.removeAttribute("aria-busy"));
const showFailure = (failed) => () => document.getElementById("request-failed")?.toggleAttribute("hidden", !failed);

// A browser with no network may still reach a server on its own computer, so that is tried before the page is given up.
let reachable = false;
async function submitIfReachable(form, submitter) {
  reachable = await fetch(document.querySelector("link[rel=icon]").href, { cache: "no-store" }).then(Boolean, () => false);
  showFailure(!reachable)();
  if (reachable) form.requestSubmit(submitter);
  else document.getElementById("request-failed")?.scrollIntoView();
  reachable = false;
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post" || event.defaultPrevented) return;
  if (form.ariaBusy === "true") return event.preventDefault();
  if (!navigator.onLine && !reachable && unsaved.has(form)) {
    event.preventDefault();
    return submitIfReachable(form, event.submitter);
  }
  if (form.csrfmiddlewaretoken && csrfToken()) form.csrfmiddlewaretoken.value = csrfToken();
  for (const element of [form, event.submitter]) element?.setAttribute("aria-busy", "true");
  excused = [form];
});

window.addEventListener("pageshow", () => {
  clearBusy();
  document.querySelector("form [aria-invalid]")?.focus();
});

document.addEventListener("input", ({ target }) => {
  excused = [];
  if (isGuarded(target.form)) unsaved.add(target.form);
});

document.addEventListener("labvalid:carried", () => (excused = [...unsaved]));

window.addEventListener("beforeunload", (event) => {
  // After Back, a browser puts typed text back without any event.
  for (const field of document.querySelectorAll("textarea, input[type=text]")) {
    if (isGuarded(field.form) && field.value !== field.defaultValue && !excused.length) unsaved.add(field.form);
  }
  if ([...unsaved].some((form) => form.isConnected && !excused.includes(form))) event.preventDefault();
  excused = [];
  // The person may choose to stay.
  if (event.defaultPrevented) clearBusy();
});

document.addEventListener("click", ({ target }) => {
  if (target.closest("[data-print]")) window.print();
  if (target.closest("[data-cancel]")) excused = [target.closest("form")];
});

document.addEventListener("htmx:configRequest", ({ detail }) => {
  if (detail.verb === "post") detail.parameters.csrfmiddlewaretoken = csrfToken();
});

document.addEventListener("htmx:responseError", showFailure(true));
document.addEventListener("htmx:sendError", showFailure(true));
document.addEventListener("htmx:afterSwap", showFailure(false));
