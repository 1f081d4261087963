// Offers to rename a level everywhere when it is retyped here, while other studies or limits keep its name.
import { element, fill } from "./dom.js";
import { keyOf } from "./edits.js";

export class Levels {
  #first = new Map(); // By row, the level that it had when this page first saw one there.
  #generation;
  #shown = "[]";

  // `change` makes a list of [key, text] one step that can be undone.
  constructor(words, edits, saver, change) {
    Object.assign(this, { words, edits, saver, change });
    this.link = document.getElementById("rename-level");
    if (this.link) this.elsewhere = JSON.parse(document.getElementById("grid-levels").textContent).elsewhere;
  }

  show() {
    if (!this.link) return;
    const { cells, generation } = this.edits.state;
    if (generation !== this.#generation) this.#first.clear();
    this.#generation = generation;
    const levels = Object.entries(cells).flatMap(([row, { level }]) => (level ? [[row, level]] : []));
    // Once rows have moved, the retyped ones are known by the name that is on offer.
    const former = new Map(JSON.parse(this.#shown).map(([old, name]) => [name, old]));
    for (const [row, level] of levels) if (!this.#first.has(row)) this.#first.set(row, former.get(level) ?? level);
    this.link.hidden = !levels.length && !this.elsewhere.length;
    // A row that takes a level which exists has moved there, and nothing was renamed.
    const taken = new Set(this.elsewhere);
    for (const [row, level] of levels) if (level === this.#first.get(row)) taken.add(level);
    const renamed = new Map();
    for (const [row, level] of levels) {
      if (!taken.has(level) && this.elsewhere.includes(this.#first.get(row))) renamed.set(this.#first.get(row), level);
    }
    // Only on a change: a button that is being pressed must stay, and a screen reader must not repeat itself.
    const facts = JSON.stringify([...renamed]);
    if (facts === this.#shown) return;
    this.#shown = facts;
    document.getElementById("level-offers").replaceChildren(...[...renamed].map(([old, name]) => this.#offer(old, name)));
  }

  #offer(old, name) {
    const onclick = () => this.#rename(old, name);
    const button = element("button", { className: "btn btn-sm btn-outline-primary", onclick }, fill(this.words.renameEverywhere, { new: name }));
    return element("li", { className: "notice notice-warning" }, fill(this.words.levelRetyped, { old }), button);
  }

  // The retyped rows get their old level back first, so that all of it is renamed in one step.
  async #rename(old, name) {
    const keys = [...this.#first].filter(([, level]) => level === old).map(([row]) => keyOf(row, "level"));
    this.change(keys.filter((key) => this.edits.value(key) === name).map((key) => [key, old]));
    await this.saver.now();
    if (!this.edits.keys.length) location.assign(`${this.link.href}&${new URLSearchParams({ old, new: name })}`);
  }
}
