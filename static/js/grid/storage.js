// Where an open grid keeps its unsaved edits, so that a reload or a crash does not lose them.
import { claim, markUnkept, read, write } from "../unsent/batches.js";
import { page } from "../unsent/page.js";

export class Storage {
  // Whether the storage refused the latest edits. They then live in the page alone.
  unkept = false;
  #about;

  constructor(config) {
    this.name = `${config.storageKey}:${Math.random()}`;
    // For showing the edits when the server no longer knows their grid.
    const title = [page.number, document.title.replace(/ · LabValid$/, "")];
    this.#about = { title: [...new Set(title)].filter(Boolean).join(", "), headings: config.headings };
    claim(this.name);
  }

  write(batch) {
    const unkept = !write(this.name, { ...this.#about, ...batch });
    if (unkept) this.#dropOutdated(new Map(batch.entries));
    if (unkept || this.unkept) markUnkept(this.name, unkept);
    this.unkept = unkept;
  }

  // The "6" that still fitted must not be sent one day for the "61" that did not.
  #dropOutdated(edits) {
    const kept = JSON.parse(read(this.name));
    if (kept) write(this.name, { ...kept, entries: kept.entries.filter(([key, { text }]) => edits.get(key)?.text === text) });
  }
}
