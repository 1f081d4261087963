// What a page says of the edits that this browser holds.
import { csrfToken } from "../csrf.js";
import { element, fill } from "../grid/dom.js";
import { placeOf } from "../grid/edits.js";
import { discard } from "./batches.js";
import { page } from "./page.js";

export class Notices {
  #box = document.getElementById("unsent");
  #shown = "[[],false]";

  constructor(courier, onChoice) {
    Object.assign(this, { courier, onChoice });
  }

  // `stopping` are the batches that stop this page's form.
  show(batches, stopping) {
    const { courier } = this;
    const told = batches.map((batch) => [batch, this.#stateOf(batch)]).filter(([, state]) => state);
    const unexplained = batches.some(
      (batch) => !courier.places.has(batch.grid) && (!page.person || stopping.includes(batch) || (batch.person === page.person && courier.problemOf("places"))),
    );
    // Only on a change: a button that is being pressed must stay, and a screen reader must not repeat itself.
    const facts = JSON.stringify([told, unexplained]);
    if (facts === this.#shown) return;
    this.#shown = facts;
    const general = element("p", { className: "notice notice-warning" }, page.person ? page.words.held : page.words.heldSignedOut);
    const notices = new Map(told.map(([batch, state], index) => [batch.person === page.person ? index : batch.grid, this.#notice(batch, state)]));
    this.#box.replaceChildren(...notices.values(), ...(unexplained ? [general] : []));
  }

  // The key of its words, or null where there is nothing that this person need know on this page.
  #stateOf(batch) {
    const { courier } = this;
    const place = courier.places.get(batch.grid);
    if (!place) return null;
    const concerned = Boolean(place.draft) && place.draft === page.draft;
    if (batch.person !== page.person) return concerned ? (place.ownerIsGone ? "ownerGone" : "someoneElse") : null;
    const conflicts = batch.entries.filter(([, edit]) => edit.conflict).length;
    if (courier.open.has(batch.name)) return (concerned && !courier.host) || batch.refusal || conflicts ? "otherTab" : null;
    if (batch.unkept) return "lost";
    if (batch.isForm) return "budget";
    if (courier.isDoubtful(batch)) return "doubtful";
    if (batch.refusal) return "refused";
    if (conflicts === batch.entries.length) return "conflicts";
    return courier.problemOf(batch.name) ?? (concerned || batch.grid === courier.host?.grid ? "sending" : null);
  }

  #notice(batch, state) {
    const { words, places } = this.courier;
    const place = places.get(batch.grid);
    const title = place.title ?? batch.title ?? batch.number ?? words.unknown;
    const name = place.url ? element("a", { href: place.url }, title) : title;
    const text = fill(words[state], { cause: batch.refusal, name: place.owner, number: batch.number });
    const stuck = ["doubtful", "refused", "conflicts"].includes(state);
    const button = (word, act) => element("button", { className: "btn btn-sm btn-outline-primary", onclick: () => (act(), this.onChoice()) }, words[word]);
    const send = (word, changes) => button(word, () => this.courier.amend(batch, changes));
    const remove = (word) => button(word, () => discard(batch));
    const choices = {
      doubtful: () => [send("send", { number: undefined }), remove("discard")],
      refused: () => [send("tryAgain", { refusal: undefined }), remove("discard")],
      conflicts: () => [remove("discard")],
      ownerGone: () => [remove("discard")],
      budget: () => [...(place.url ? [button("send", () => sendForm(batch, place.url))] : []), remove("discard")],
      lost: () => [remove("checked")],
      signedOut: () => [element("a", { href: page.signInUrl, target: "_blank" }, words.signIn)],
    }[state]?.();
    return element(
      "div",
      { className: `notice notice-${stuck || state === "lost" ? "error" : "warning"}` },
      element("p", {}, element("strong", {}, name), ". ", text),
      ...(stuck ? [this.#values(batch, place.headings ?? batch.headings ?? {})] : []),
      ...(choices ? [element("p", { className: "actions" }, ...choices)] : []),
    );
  }

  #values(batch, headings) {
    const { words } = this.courier;
    const line = ([key, { text, conflict, theirs, displaced }]) => {
      const word = displaced ? (theirs ? "displaced" : "displacedToEmpty") : "conflict";
      const value = conflict && theirs !== undefined ? fill(words[word], { mine: text, theirs }) : typedValue(text, words);
      return element("li", {}, `${cellName(key, headings, words)}: ${value}`);
    };
    return valueList(batch.entries.map(line));
  }
}

// As the budget's own button would, so that its page shows whatever is refused.
function sendForm(batch, url) {
  const fields = [...new URLSearchParams(batch.entries[0][1].text), ["csrfmiddlewaretoken", csrfToken()]];
  const inputs = fields.map(([name, value]) => element("input", { type: "hidden", name, value }));
  discard(batch);
  document.body.appendChild(element("form", { method: "post", action: url }, ...inputs)).submit();
}

export function cellName(key, headings, words) {
  const { row, column } = placeOf(key);
  const [, detail, position] = column.match(/^(?:(excluded)_)?(\d+)$/) ?? [, column];
  const result = position && (headings[position] ?? fill(words.result, { number: Number(position) + 1 }));
  return fill(words.cell, { row: row + 1, column: [result, detail && (headings[detail] ?? detail)].filter(Boolean).join(", ") });
}

export const typedValue = (text, words) => (text.trim() ? fill(words.quoted, { text }) : words.cleared);

// All of them, since this may be the only place where they can still be read.
export const valueList = (items) => element("ul", { className: "unsent-values", tabIndex: 0 }, ...items);
