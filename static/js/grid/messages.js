// What the grid says: whether all is saved, what is wrong with a cell, and who changed it meanwhile.
import { isOutdated } from "../unsent/freshness.js";
import { cellName, typedValue, valueList } from "../unsent/notices.js";
import { element, fill } from "./dom.js";
import { keyOf } from "./edits.js";
import { focusCell } from "./keyboard.js";

const MOST_LISTED = 20;

export class Messages {
  #shown = new Map();

  constructor(config, table, edits, resolve) {
    Object.assign(this, { config, table, edits, resolve, words: config.words });
  }

  show(saver, refusal) {
    const { edits } = this;
    const state = this.#stateOf(saver);
    const refused = edits.refusal ? edits.unsent.map((key) => [key, edits.value(key)]) : [];
    document.getElementById("save-state").dataset.state = state;
    document.getElementById("conflicts").hidden = !edits.conflicts.length && !refused.length;
    const [{ notation }, displaced] = [this.table, new Set(edits.displaced)];
    const clashes = edits.conflicts.map((key) => [key, notation.shown(key), notation.shown(key, edits.stored(key)), displaced.has(key)]);
    this.#replace("save-state", [state, edits.refusal, edits.storage.unkept], () => this.#state(state, edits.refusal));
    this.#replace("conflicts", [clashes, refused], () => [...this.#conflicts(clashes), ...this.#refused(refused)]);
    this.#replace("cell-notes", [refusal, edits.state.notes], () => this.#notes(refusal));
  }

  #stateOf({ problem }) {
    const { edits } = this;
    if (edits.refusal && edits.unsent.length) return "refused";
    if (edits.unsent.length) return problem ?? "saving";
    if (edits.displaced.length) return "rowsMoved";
    return edits.conflicts.length ? "conflicts" : isOutdated() ? "outdated" : "saved";
  }

  // Only on a change: a button that is being pressed must stay, and a screen reader must not repeat itself.
  #replace(id, facts, build) {
    if (this.#shown.get(id) === JSON.stringify(facts)) return;
    this.#shown.set(id, JSON.stringify(facts));
    document.getElementById(id).replaceChildren(...build());
  }

  #state(state, cause) {
    const unkept = this.edits.storage.unkept && ["offline", "signedOut", "failed"].includes(state);
    const parts = [fill(this.words[unkept ? "unkept" : state], { cause })];
    if (state === "signedOut") parts.push(element("a", { href: this.config.signInUrl, target: "_blank" }, this.words.signIn));
    if (state === "refused") {
      parts.push(this.#button("tryAgain", () => this.resolve([], false)));
      parts.push(this.#button("discard", () => this.resolve(this.edits.unsent, false)));
    }
    return parts;
  }

  // Listed, because a refused edit may be of a cell that the grid no longer has.
  #refused(typed) {
    const line = ([key, text]) => element("li", {}, `${cellName(key, this.config.headings, this.words)}: ${typedValue(text, this.words)}`);
    return typed.length ? [element("p", {}, this.words.notSaved), valueList(typed.map(line))] : [];
  }

  #conflicts(clashes) {
    const choices = (keys, mine, theirs) => [
      this.#button(mine, () => this.resolve(keys, true)),
      this.#button(theirs, () => this.resolve(keys, false)),
    ];
    const lines = this.#listed("p", clashes, ([key, mine, theirs, displaced]) => {
      const [text, ...words] = displaced ? [theirs ? "displaced" : "displacedToEmpty", "putHere", "dropMine"] : ["conflict", "keepMine", "keepTheirs"];
      return element("p", {}, this.#cellLink(key), ": ", fill(this.words[text], { mine, theirs }), ...choices([key], ...words));
    });
    // Values that may be in the wrong rows are put there only one by one.
    const all = choices(clashes.map(([key]) => key), "keepAllMine", "keepAllTheirs").slice(this.edits.displaced.length ? 1 : 0);
    return clashes.length > 1 ? [...lines, element("p", {}, ...all)] : lines;
  }

  #notes(refusal) {
    const item = (kind, ...parts) => element("li", { className: `notice notice-${kind === "fault" ? "error" : "warning"}` }, ...parts);
    const faultsFirst = this.edits.state.notes.toSorted((a, b) => a[2].localeCompare(b[2]));
    const items = this.#listed("li", faultsFirst, ([row, column, kind, text]) => item(kind, this.#cellLink(keyOf(row, column)), ": ", text));
    return refusal ? [item("fault", refusal), ...items] : items;
  }

  #listed(tag, items, build) {
    const rest = items.length - MOST_LISTED;
    return [...items.slice(0, MOST_LISTED).map(build), ...(rest > 0 ? [element(tag, {}, fill(this.words.more, { count: rest }))] : [])];
  }

  #cellLink(key) {
    return element("button", { className: "link", onclick: () => focusCell(this.table, key) }, this.table.nameOf(key));
  }

  #button(word, onclick) {
    return element("button", { className: "btn btn-sm btn-outline-primary", onclick }, this.words[word]);
  }
}
