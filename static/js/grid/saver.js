// Sends the edits, one request at a time, and keeps trying until they are stored or refused.
import { announceSaved } from "../unsent/freshness.js";
import { hear, page } from "../unsent/page.js";
import { deliver, pauseAfter } from "../unsent/requests.js";

const PAUSE_WHILE_TYPING = 600;

export class Saver {
  problem = null; // "offline", "signedOut" or "failed".
  #failures = 0;
  #timer;
  #sending;

  constructor(config, edits, onChange) {
    Object.assign(this, { config, edits, onChange });
    for (const event of ["online", "focus", "visibilitychange"]) window.addEventListener(event, () => this.now());
    hear("signedIn", (person) => person === config.person && this.now());
  }

  soon(pause = PAUSE_WHILE_TYPING) {
    clearTimeout(this.#timer);
    if (pause < Infinity) this.#timer = setTimeout(() => this.now(), pause);
  }

  now() {
    clearTimeout(this.#timer);
    this.#sending ??= this.#sendAll().finally(() => (this.#sending = undefined));
    return this.#sending;
  }

  async #sendAll() {
    while (this.edits.sendable) {
      const { state, problem } = await deliver(this.config.url, this.config.person, this.edits, () => announceSaved(page.draft));
      this.problem = problem ?? null;
      this.#failures = problem ? this.#failures + 1 : 0;
      this.onChange(state);
      if (problem) return this.soon(pauseAfter(problem, this.#failures));
    }
  }
}
