// The edits that this browser holds. A batch is what one page of a grid has not saved, under a name of its own:
// "labvalid:<person>:<kind of grid>:<its id>:<page>". Release 0.3.0 put a draft's number in place of the kind "study".
// A budget's batch `isForm`: its one edit is the whole form.
import { cookies, setCookie } from "../cookies.js";
import { hear, page, tell } from "./page.js";

const NAME = /^labvalid:(\d+):(.+):([\w-]+):([\w.-]+)$/;
const KINDS = ["statement", "calculator"];
const UNKEPT = "labvalid_unkept_";
const YEAR = 365 * 24 * 3600;
const ROLL_CALL = 1000;

export function read(name) {
  try {
    return localStorage.getItem(name);
  } catch {
    return null;
  }
}

// Says whether it worked: storage may be full or forbidden. A batch without edits is removed.
export function write(name, batch) {
  try {
    if (batch?.entries.length) localStorage.setItem(name, JSON.stringify({ laboratory: page.laboratory, ...batch }));
    else localStorage.removeItem(name);
    return true;
  } catch {
    return !batch?.entries.length;
  }
}

// A cookie tells other pages, and later ones, that a page has edits which the storage would not take.
export function markUnkept(name, unkept) {
  setCookie(UNKEPT + name.match(NAME)[4], `${page.laboratory} ${name}`, unkept ? YEAR : 0);
  tell("changed");
}

export function discard(batch) {
  if (batch.unkept) markUnkept(batch.name, false);
  else write(batch.name, null);
}

export function parseName(name, old = false) {
  const [, person, middle, id] = name.match(NAME);
  const numbered = old && !KINDS.includes(middle);
  const kind = numbered ? "study" : middle;
  return { name, person: Number(person), kind, grid: `${person}:${kind}:${id}`, ...(numbered && { number: middle }) };
}

function stored(name) {
  try {
    const text = read(name);
    const kept = JSON.parse(text);
    const old = Array.isArray(kept);
    const batch = old ? { laboratory: page.laboratory, entries: kept } : kept;
    const sound = batch.entries.length && batch.entries.every(([key, edit]) => key.includes(":") && edit.seen.length);
    return sound ? { ...batch, ...parseName(name, old), text } : null;
  } catch {
    return null; // Not something that a grid wrote.
  }
}

function marked([cookie, value]) {
  if (!cookie.startsWith(UNKEPT)) return null;
  const [laboratory, name] = decodeURIComponent(value).split(" ");
  return NAME.test(name) ? { laboratory, ...parseName(name), entries: [], unkept: true } : null;
}

// Those of another laboratory that was served at this address, such as the example, are left alone.
export function heldBatches(except) {
  let names = [];
  try {
    names = Object.keys(localStorage).filter((name) => NAME.test(name) && name !== except);
  } catch {}
  const batches = [...names.sort().map(stored), ...[...cookies()].map(marked)];
  return batches.filter((batch) => batch?.laboratory === page.laboratory && batch.name !== except);
}

// Lets other pages know that this batch's page is open, and goes on sending it.
export function claim(name) {
  navigator.locks?.request(name, () => new Promise(() => {})).catch(() => {});
  hear("who", () => tell("here", name));
}

// The names of the batches that are claimed. A browser has no locks on plain HTTP; open pages then answer a roll call.
export async function claimed(batches) {
  const [open, over] = [new Set(), new AbortController()];
  if (!batches.length) return open;
  const locks = await navigator.locks?.query().catch(() => null);
  if (locks) return new Set(locks.held.map(({ name }) => name));
  await new Promise((resolve) => {
    hear("here", (name) => open.add(name) && batches.every((batch) => open.has(batch.name)) && resolve(), { signal: over.signal });
    tell("who");
    setTimeout(resolve, ROLL_CALL);
  });
  over.abort();
  return open;
}
