// What every form gets: one submission at a time, and a warning before unsaved work is left behind.
import { csrfToken } from "./csrf.js";
import "./links.js";

let unsaved = false;

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post") return;
  if (form.ariaBusy === "true") return event.preventDefault();
  if (form.csrfmiddlewaretoken && csrfToken()) form.csrfmiddlewaretoken.value = csrfToken();
  for (const element of [form, event.submitter]) element?.setAttribute("aria-busy", "true");
  if (form.matches("[data-guard-changes]")) unsaved = false;
});

window.addEventListener("pageshow", () => {
  for (const element of document.querySelectorAll("[aria-busy]")) element.removeAttribute("aria-busy");
  document.querySelector("form [aria-invalid]")?.focus();
});

document.addEventListener("input", (event) => {
  unsaved ||= Boolean(event.target.closest("[data-guard-changes]"));
});

window.addEventListener("beforeunload", (event) => {
  if (unsaved) event.preventDefault();
});

document.addEventListener("click", (event) => {
  if (event.target.closest("[data-print]")) window.print();
});

document.addEventListener("htmx:configRequest", ({ detail }) => {
  if (detail.verb === "post") detail.parameters.csrfmiddlewaretoken = csrfToken();
});

const showFailure = (failed) => () => document.getElementById("request-failed")?.toggleAttribute("hidden", !failed);
document.addEventListener("htmx:responseError", showFailure(true));
document.addEventListener("htmx:sendError", showFailure(true));
document.addEventListener("htmx:afterSwap", showFailure(false));
