// Excluding a single result. Its reason is one more cell, "excluded_2" beside "2", and is saved like any other.
import { element, fill } from "./dom.js";
import { keyOf, placeOf, tidy } from "./edits.js";
import { focusCell } from "./keyboard.js";
import { isResult } from "./table.js";

const PREFIX = "excluded_";
export const reasonKey = (key) => key.replace(":", `:${PREFIX}`);

export class Exclusions {
  #chosen = null; // The result that last had the focus.
  #asked = null; // The result that the dialog is about, with the value that it shows.
  #notice = "";
  #ended = []; // The results whose lost reasons the notice tells of.
  #shown = "";

  // `change` makes a list of [key, text] one step that can be undone.
  constructor(config, table, edits, change) {
    Object.assign(this, { table, edits, change, words: config.words });
    this.dialog = document.getElementById("exclusion");
    if (!this.dialog) return;
    this.form = this.dialog.querySelector("form");
    table.table.addEventListener("focusin", ({ target }) => {
      const { key } = target.dataset;
      this.#chosen = key && isResult(placeOf(key).column) ? key : null;
    });
    table.table.addEventListener("keydown", (event) => {
      if (event.key !== "F8") return;
      event.preventDefault();
      this.#open(this.#chosen);
    });
    document.getElementById("exclude").addEventListener("click", () => this.#open(this.#chosen));
    this.form.addEventListener("submit", ({ submitter }) => {
      if (submitter?.value !== "cancel") this.#set(this.#asked, submitter?.value === "restore" ? "" : this.form.reason.value);
    });
    this.dialog.addEventListener("close", () => focusCell(table, this.#asked.key));
  }

  // The changes, and with them the end of each reason whose result they alter: it was given for the old value.
  ending(changes) {
    const named = new Set(changes.map(([key]) => key));
    const ended = changes
      .filter(([key, text]) => this.#reason(key) && !named.has(reasonKey(key)) && tidy(text) !== tidy(this.edits.value(key)))
      .map(([key]) => key);
    const cells = ended.map((key) => this.table.nameOf(key)).join("; ");
    if (ended.length) [this.#notice, this.#ended] = [fill(this.words.exclusionEnded, { cells }), ended];
    return [...changes, ...ended.map((key) => [reasonKey(key), ""])];
  }

  // The changes that give the cell `to` what `from` holds. An excluded result must not come to count by being copied.
  copied(from, to) {
    const reason = this.#reason(from);
    return [[to, this.edits.value(from)], ...(reason ? [[reasonKey(to), reason]] : [])];
  }

  // The server drops the reason of a changed result unless it is given again, so one that stays is made an edit by a space.
  keeping(changes) {
    const changed = new Set(changes.filter(([key, text]) => text !== this.edits.value(key)).map(([key]) => reasonKey(key)));
    return changes.map(([key, text]) => [key, text && changed.has(key) && text === this.edits.value(key) ? `${text} ` : text]);
  }

  show() {
    if (!this.dialog) return;
    if (this.#ended.some((key) => this.#reason(key))) [this.#notice, this.#ended] = ["", []];
    const noted = new Set(this.edits.state.notes.map(([row, column]) => keyOf(row, column)));
    const unsaved = new Set(this.edits.keys);
    const listed = [];
    for (const [key, input] of this.table.inputs) {
      const reason = input.dataset.kind === "result" && this.#reason(key);
      // The server notes a text that is no reason, and goes on counting its result.
      const excluded = Boolean(reason) && (unsaved.has(reasonKey(key)) || !noted.has(key));
      input.toggleAttribute("data-excluded", excluded);
      if (excluded) input.title = fill(this.words.excludedBecause, { reason });
      if (reason) listed.push({ key, text: this.edits.value(key), reason, excluded });
    }
    // Only on a change: a button that is being pressed must stay, and a screen reader must not repeat itself.
    const facts = JSON.stringify([listed, this.#notice]);
    if (facts === this.#shown) return;
    this.#shown = facts;
    const notice = this.#notice ? [element("li", { className: "notice notice-warning" }, this.#notice)] : [];
    document.getElementById("exclusions").replaceChildren(...notice, ...listed.map((each) => this.#line(each)));
  }

  #reason(key) {
    return this.edits.value(reasonKey(key));
  }

  #line({ key, text, reason, excluded }) {
    const name = element("button", { className: "link", onclick: () => this.#open(key) }, this.table.nameOf(key));
    const restore = () => {
      this.#set({ key, text }, "");
      focusCell(this.table, key);
    };
    const button = element("button", { className: "btn btn-sm btn-outline-primary", onclick: restore }, this.words.takeBack);
    const why = excluded ? fill(this.words.excludedBecause, { reason }) : reason;
    return element("li", { className: "notice" }, name, ": ", element(excluded ? "s" : "span", {}, this.table.notation.shown(key, text)), ` (${why}) `, button);
  }

  #open(key) {
    const text = key && tidy(this.edits.value(key));
    if (!text) {
      [this.#notice, this.#ended] = [this.words.chooseResult, []];
      this.show();
      return document.getElementById("exclusions").scrollIntoView({ block: "nearest" });
    }
    this.#asked = { key, text };
    document.getElementById("exclusion-result").textContent = `${this.table.nameOf(key)}: ${this.table.notation.shown(key, text)}`;
    this.form.reason.value = this.#reason(key);
    this.form.querySelector("[value=restore]").hidden = !this.#reason(key);
    this.dialog.showModal();
  }

  #set({ key, text }, reason) {
    this.#notice = "";
    // The value that was seen goes along, made an edit by a space that the server drops. If someone has changed it
    // meanwhile, the reason is then refused with it instead of landing on their value.
    this.change(reason ? [[key, `${text} `], [reasonKey(key), reason]] : [[reasonKey(key), ""]]);
  }
}
