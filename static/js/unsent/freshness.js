// Whether this page still shows what is stored. If not, it is reloaded, or says so where that would lose something.
import { cookies, setCookie } from "../cookies.js";
import { element } from "../grid/dom.js";
import { hear, page, tell } from "./page.js";

const REMEMBERED = 600; // Seconds: longer than any page takes to arrive.
const LONGEST_LEAVING = 30000;
const CARRIED = "labvalid-carried";
const TEXTS = "main form[method=post] :is(textarea, input:not([type=hidden], [type=password], [type=checkbox], [type=radio]))";

const cookieOf = (subject) => `labvalid_saved_${subject.replaceAll(":", "_")}`;
const requested = Date.now() - performance.now();
const box = document.getElementById("outdated");
let leftAt = -Infinity;
let touched = false;

export const freshness = {
  // The draft or calculator whose figures it shows. A grid puts itself here, as its saves bring others' changes with them.
  subject: page.draft ?? page.sheetOf,
  // Why it is out of date: "saved", "history" or "".
  cause: performance.getEntriesByType("navigation")[0]?.type === "back_forward" ? "history" : "",
  since: requested,
  isBusy: () => false,
  onChange: () => {},
};

export function announceSaved(...subjects) {
  for (const subject of subjects.filter(Boolean)) {
    // The cookie is for a page that is on its way, and so cannot hear yet.
    setCookie(cookieOf(subject), Date.now(), REMEMBERED);
    tell("saved", subject);
    if (subject === freshness.subject) freshness.cause = "saved";
  }
}

export function isOutdated() {
  const saved = freshness.subject && Number(cookies().get(cookieOf(freshness.subject)));
  if (saved > freshness.since && saved <= Date.now()) freshness.cause = "saved";
  return Boolean(freshness.cause && freshness.subject);
}

export function markFresh() {
  Object.assign(freshness, { cause: "", since: Date.now() });
  box.replaceChildren();
}

// A form that was sent and came back holds nothing but what was typed.
const typedFields = () => [...document.querySelectorAll(TEXTS)].filter((field) => page.posted || field.value !== field.defaultValue);

// After Back, a browser puts typed text and choices back without any event.
function isFilledIn() {
  const rechosen = ":is(input:checked:not([checked]), input[checked]:not(:checked), option[selected]:not(:checked), option:checked:not([selected], :first-child))";
  return touched || page.posted || typedFields().length > 0 || Boolean(document.querySelector(`main form[method=post] ${rechosen}`));
}

function reload() {
  const carries = "waitsForEdits" in document.documentElement.dataset;
  const texts = carries ? typedFields().filter((field) => field.name && field.type !== "file").map((field) => [field.name, field.value]) : [];
  const ticked = carries ? [...document.querySelectorAll(`main input:checked${page.posted ? "" : ":not([checked])"}`)] : [];
  const choices = ticked.map((each) => [each.name, each.value]);
  try {
    sessionStorage.setItem(CARRIED, JSON.stringify({ path: location.pathname, cause: freshness.cause, texts, choices }));
    if (carries) document.dispatchEvent(new Event("labvalid:carried"));
  } catch {} // The form then warns before its text is left behind.
  if (page.posted) location.replace(location.pathname + location.search);
  else location.reload();
}

// Puts back what the person had typed or chosen. What the server had proposed follows the new figures.
function unpack() {
  let carried;
  try {
    carried = JSON.parse(sessionStorage.getItem(CARRIED));
    sessionStorage.removeItem(CARRIED);
  } catch {}
  if (carried?.path !== location.pathname) return;
  const notice = (kind, ...parts) => box.before(element("div", { className: `notice notice-${kind}`, role: "status" }, ...parts));
  if (carried.cause === "saved") notice("success", page.words.reloaded);
  for (const [name, value] of carried.choices) {
    [...document.getElementsByName(name)].find((each) => each.value === value && !each.checked)?.click();
  }
  for (const [name, text] of carried.texts) {
    const field = [...document.querySelectorAll(TEXTS)].find((each) => each.name === name);
    if (field) Object.assign(field, { value: text }).dispatchEvent(new Event("input", { bubbles: true }));
    else if (text) notice("warning", element("p", {}, page.words.leftOver), element("p", { className: "typed" }, text));
  }
}

export function refresh() {
  const outdated = isOutdated();
  if (!freshness.cause) return;
  const watched = freshness.cause === "history" || document.hasFocus();
  const leaving = performance.now() - leftAt < LONGEST_LEAVING;
  if (watched && !leaving && !isFilledIn() && !freshness.isBusy()) reload();
  else if (outdated && !box.hasChildNodes()) {
    const button = element("button", { className: "btn btn-sm btn-outline-primary", onclick: reload }, page.words.reload);
    box.append(element("p", { className: "notice notice-warning" }, page.words.outdated, " ", button));
  }
  freshness.onChange();
}

hear("saved", (subject) => {
  if (subject === freshness.subject) freshness.cause = "saved";
});
document.addEventListener("input", ({ target }) => (touched ||= Boolean(target.closest("main form[method=post]"))));
window.addEventListener("beforeunload", () => (leftAt = performance.now()));
window.addEventListener("pageshow", ({ persisted }) => {
  if (persisted) [freshness.cause, leftAt] = ["history", -Infinity];
  if (freshness.cause === "history") setTimeout(refresh);
});
unpack();
