// What was typed but is not yet saved.

export const keyOf = (row, column) => `${row}:${column}`;

export function placeOf(key) {
  const [row, column] = key.split(":");
  return { row: Number(row), column };
}

// As the server stores it.
export const tidy = (text) => text.trim().replace(/\s+/g, " ");

export class Edits {
  // key → { text, seen, generation, conflict, theirs, displaced }. `seen` is the value that was typed over, then each
  // value sent without an answer: one of those may have been stored, and must not be taken for someone else's.
  #pending = new Map();
  // Why the server will not take them. They are not sent again until they change, or the person asks.
  refusal;

  constructor(storage, state) {
    Object.assign(this, { storage, state });
  }

  stored(key) {
    const { row, column } = placeOf(key);
    return this.state.cells[row]?.[column] ?? "";
  }

  value(key) {
    return this.#pending.get(key)?.text ?? this.stored(key);
  }

  get keys() {
    return [...this.#pending.keys()];
  }

  get conflicts() {
    return this.keys.filter((key) => this.#pending.get(key).conflict);
  }

  // The conflicts that were typed before rows moved, and so may stand in the wrong row.
  get displaced() {
    return this.keys.filter((key) => this.#pending.get(key).displaced);
  }

  get unsent() {
    return this.keys.filter((key) => !this.#pending.get(key).conflict);
  }

  get sendable() {
    return !this.refusal && this.unsent.length > 0;
  }

  // Someone who types on has not seen yet that rows have moved, so further edits are held back with the first.
  set(changes, generation = this.#pending.get(this.displaced[0])?.generation ?? this.state.generation) {
    for (const [key, text] of changes) {
      if (text === this.value(key)) continue;
      const edit = this.#pending.get(key) ?? { seen: [this.stored(key)], generation };
      this.#pending.set(key, { ...edit, text });
      this.refusal = undefined;
    }
    this.#persist();
  }

  resolve(keys, keepMine) {
    const mine = keys.map((key) => [key, this.value(key)]);
    for (const key of keys) this.#pending.delete(key);
    this.refusal = undefined;
    this.set(keepMine ? mine : [], this.state.generation);
  }

  // The request for all that is unsent, and the texts to hand to `acknowledge` with its answer.
  take() {
    const edits = [];
    const texts = new Map();
    let generation = this.state.generation;
    for (const key of this.unsent) {
      const edit = this.#pending.get(key);
      if (edit.seen.length === 1 || edit.seen.at(-1) !== edit.text) edit.seen.push(edit.text);
      edits.push(...edit.seen.slice(1).map((text, index) => ({ ...placeOf(key), old: edit.seen[index], new: text })));
      generation = Math.min(generation, edit.generation);
      texts.set(key, edit.text);
    }
    this.#persist();
    return { request: { generation, edits }, texts };
  }

  // After a refusal of the whole request, of which nothing was stored.
  // The values sent before are forgotten, or one that was at fault would go with every later attempt.
  refuse(texts, cause) {
    for (const key of texts.keys()) this.#pending.get(key)?.seen.splice(1);
    if ([...texts].every(([key, sent]) => this.#pending.get(key)?.text === sent)) this.refusal = cause;
    this.#persist();
  }

  acknowledge(texts, state) {
    this.state = state;
    const refused = new Set(state.refused.map(([row, column]) => keyOf(row, column)));
    for (const [key, sent] of texts) {
      const edit = this.#pending.get(key);
      if (!edit) continue;
      // After a move, an equal value in the cell may be another row's, and does not show that this one was stored.
      const displaced = edit.generation !== state.generation;
      const conflict = displaced || (refused.has(key) && this.stored(key) !== tidy(sent));
      if (conflict) Object.assign(edit, { conflict, displaced, theirs: this.stored(key) });
      else if (edit.text === sent) this.#pending.delete(key);
      else edit.seen = [sent];
    }
    this.#persist();
  }

  // Whether another page's edits can join these. Of two values for one cell, the second has to wait its turn.
  canAdopt({ entries }) {
    return entries.every(([key, { text }]) => (this.#pending.get(key)?.text ?? text) === text);
  }

  adopt({ entries, refusal }) {
    this.refusal = this.#pending.size ? this.refusal && refusal : refusal;
    this.#pending = new Map([...entries, ...this.#pending]);
    this.#persist();
  }

  #persist() {
    this.storage.write({ entries: [...this.#pending], refusal: this.refusal });
  }
}
