// A cell's text as the reader's language writes it. Only the marks differ from what is stored, never the digits.
import { placeOf, tidy } from "./edits.js";
import { isResult } from "./table.js";

const NUMBER = /^[-+−–]?(?:(?:\d+|[1-9]\d{0,2}(?: \d{3})+)(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+−–]?\d+)?$/;

export const isNumber = (text) => NUMBER.test(tidy(text));

export class Notation {
  #dates = new Map(); // Kept from answer to answer, so that a date is still known while it is being retyped.

  constructor(config, edits) {
    Object.assign(this, { config, edits });
  }

  holdsNumbers(column) {
    return isResult(column) || (column === "label" && this.config.numericLabel);
  }

  // What cannot be read stays as typed, and so does a date until the server has read it.
  shown(key, text = this.edits.value(key)) {
    if (!text) return text;
    const { column } = placeOf(key);
    const { dates = {} } = this.edits.state;
    if (column === "date" && Object.hasOwn(dates, text)) this.#dates.set(text, dates[text]);
    if (column === "date") return this.#dates.get(text) ?? text;
    return this.holdsNumbers(column) && isNumber(text) ? text.replace(/[.,]/, this.config.decimalMark) : text;
  }

  looksSame(key, one, other) {
    return this.shown(key, tidy(one)) === this.shown(key, tidy(other));
  }

  // The changes, but where one only says again what its cell shows, with the text that is stored.
  keepingStored(changes) {
    return changes.map(([key, text]) => [key, this.looksSame(key, text, this.edits.value(key)) ? this.edits.value(key) : text]);
  }
}
