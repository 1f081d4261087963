// Sends the edits that closed pages left behind. Two pages may send the same batch: a resent edit changes nothing.
import { Edits } from "../grid/edits.js";
import { claimed, heldBatches, read, write } from "./batches.js";
import { announceSaved } from "./freshness.js";
import { page } from "./page.js";
import { deliver, locate, pauseAfter } from "./requests.js";

const MOST_AT_ONCE = 50;

export class Courier {
  // This page's grid, if it has one: its `name`, its `grid`, and `adopt`, which takes over a batch.
  host = null;
  places = new Map();
  words = null;
  open = new Set();
  #troubles = new Map();
  #unwritten = new Map(); // Changes to a batch that the storage had no room for, by its text.

  get batches() {
    return heldBatches(this.host?.name).map((batch) => ({ ...batch, ...this.#unwritten.get(batch.name + batch.text) }));
  }

  // A number that has changed may mean a renumbered draft, or another database in which the id is another study's.
  isDoubtful(batch) {
    const number = this.places.get(batch.grid)?.number;
    return Boolean(batch.number && number && batch.number !== number);
  }

  problemOf(name) {
    return this.#troubles.get(name)?.problem;
  }

  hurry() {
    for (const trouble of this.#troubles.values()) trouble.notBefore = 0;
  }

  // `changes` are made only if no other page has touched the batch since it was read.
  amend(batch, changes) {
    if (read(batch.name) !== batch.text) return;
    const { title, headings, entries, refusal, number } = { ...batch, ...changes };
    const name = batch.name.replace(/^.*(?=:)/, `labvalid:${batch.grid}`);
    const amended = { title, headings, entries, refusal, number };
    if (name !== batch.name) write(batch.name, null);
    if (write(name, amended)) return void Object.assign(batch, changes, { name, text: read(name) });
    if (name !== batch.name) localStorage.setItem(batch.name, batch.text);
    this.#unwritten.set(batch.name + batch.text, amended);
  }

  async round(onProgress) {
    const called = this.batches;
    const located = this.#locate(called).then(onProgress);
    this.open = await claimed(called);
    const left = () => this.batches.filter((batch) => called.some(({ name }) => name === batch.name) && this.#isLeftToMe(batch));
    const hosted = (batch) => batch.grid === this.host?.grid;
    for (const batch of left()) if (hosted(batch) && !batch.number) this.host.adopt(batch);
    await located;
    for (const batch of left()) {
      if (!this.places.has(batch.grid) || this.isDoubtful(batch)) continue;
      if (hosted(batch)) this.host.adopt(batch);
      else await this.#send(batch);
    }
  }

  #isLeftToMe(batch) {
    return batch.person === page.person && !batch.unkept && !batch.isForm && !this.open.has(batch.name);
  }

  async #locate(batches) {
    const unknown = [...new Set(batches.map(({ grid }) => grid))].filter((grid) => !this.places.has(grid));
    if (!unknown.length || !page.person || !this.#isDue("places")) return;
    const { places, words, problem } = await locate(unknown.slice(0, MOST_AT_ONCE));
    this.#note("places", problem);
    for (const [grid, place] of Object.entries(places ?? {})) this.places.set(grid, place);
    this.words = words ?? this.words;
  }

  async #send(batch) {
    const edits = new Edits({ write: (changes) => this.amend(batch, changes) }, { generation: Infinity });
    edits.adopt(batch);
    if (!edits.sendable || !this.#isDue(batch.name)) return;
    const { saveUrl, draft } = this.places.get(batch.grid);
    const { problem } = await deliver(saveUrl, batch.person, edits, () => announceSaved(draft, batch.grid));
    this.#note(batch.name, problem);
  }

  #isDue(name) {
    return performance.now() >= (this.#troubles.get(name)?.notBefore ?? 0);
  }

  #note(name, problem) {
    if (!problem) return void this.#troubles.delete(name);
    const failures = (this.#troubles.get(name)?.failures ?? 0) + 1;
    this.#troubles.set(name, { problem, failures, notBefore: performance.now() + pauseAfter(problem, failures) });
  }
}
