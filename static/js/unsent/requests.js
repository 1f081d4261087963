// One attempt to save a grid's edits, and what its answer means.
import { csrfToken } from "../csrf.js";
import { page } from "./page.js";

const LONGEST_WAIT = 45000;
const LARGEST_KEEPALIVE = 16000; // Characters; a browser allows 64 KiB.
const PASSING = [408, 421, 425, 429];
const FIRST_PAUSE = 2500;
const LONGEST_PAUSE = 60000;

async function ask(url, options) {
  try {
    const response = await fetch(url, {
      headers: { "Content-Type": "application/json", "X-CSRFToken": csrfToken() },
      redirect: "manual",
      signal: AbortSignal.timeout(LONGEST_WAIT),
      ...options,
    });
    const body = await response.json().catch(() => null);
    return { status: response.status, body, problem: response.status === 401 ? "signedOut" : "failed" };
  } catch {
    return { problem: "offline" };
  }
}

// Who is signed in, and where these grids are; or else the `problem`. The answer also renews the CSRF cookie.
export async function locate(grids) {
  const { body, problem } = await ask(`${page.url}?${new URLSearchParams(grids.map((grid) => ["grid", grid]))}`);
  return body?.places ? body : { problem };
}

// Gives the answer's `status` and `body`, with the `problem` if it is no success; or else the `refusal`.
export async function post(url, sent) {
  const body = JSON.stringify(sent);
  const send = () => ask(url, { method: "POST", body, keepalive: document.hidden && body.length < LARGEST_KEEPALIVE });
  let answer = await send();
  const final = () => answer.status >= 400 && answer.status < 500 && ![401, ...PASSING].includes(answer.status);
  if (!final()) return answer;
  if (typeof answer.body?.error === "string") return { refusal: answer.body.error };
  // An error page may be a proxy's while LabValid is down, or be due to a stale token. A second question tells.
  const { problem, person, words } = await locate([]);
  if (problem || person !== sent.person) return { problem: problem ?? "signedOut" };
  if (answer.status === 403) answer = await send();
  return final() ? { refusal: answer.body?.error ?? words.causes[answer.status] ?? words.causes[400] } : answer;
}

// Gives the grid's new `state`, or a `problem` that may pass, or neither: `edits` then holds the refusal.
// `onArrival` comes before the edits leave the storage, so that no other page finds all clear too early.
export async function deliver(url, person, edits, onArrival) {
  const { request, texts } = edits.take();
  const { status, body, problem, refusal } = await post(url, { ...request, person });
  if (refusal) edits.refuse(texts, refusal);
  if (status !== 200 || !body?.cells || !body.refused) return { problem };
  if (body.refused.length < request.edits.length) onArrival();
  edits.acknowledge(texts, body);
  return { state: body };
}

// A person who is signed out is waited for: asking again and again would keep someone else's sign-in from expiring.
export function pauseAfter(problem, failures) {
  if (problem === "signedOut") return Infinity;
  return problem === "offline" ? FIRST_PAUSE : Math.min(FIRST_PAUSE * 1.5 ** (failures - 1), LONGEST_PAUSE);
}
