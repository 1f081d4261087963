// The selected range. One of its corners is the active cell, which has the focus.
import { keyOf, placeOf } from "./edits.js";

const span = (one, other) => Array.from({ length: Math.abs(one - other) + 1 }, (_, index) => Math.min(one, other) + index);

export class Selection {
  active = null; // The key of the active cell. It outlasts the focus, for the buttons under the grid.
  wholeRows = false;
  editing = false; // After F2 or a double click, the arrows and the mouse work inside the cell.
  typed = false; // Whether the active cell's text is being typed.
  #end = null; // The opposite corner.
  #marked = [];

  // `onGo` is called whenever the typing in a cell is over.
  constructor(table, onGo) {
    Object.assign(this, { table, onGo });
    table.table.addEventListener("focusin", ({ target }) => {
      const { key } = target.dataset;
      if (!key) return;
      // Coming back from another window keeps the range.
      if (key !== this.active) this.#collapse(key);
      this.#ready();
    });
    table.table.addEventListener("input", ({ target }) => {
      this.typed = true;
      this.#collapse(target.dataset.key);
    });
  }

  // Whether Delete and the clipboard are about the text in the cell, and not about cells.
  get inCell() {
    return this.editing || this.typed;
  }

  get end() {
    return keyOf(this.#end.row, this.#end.column);
  }

  get rows() {
    return this.active ? span(placeOf(this.active).row, this.#end.row) : [];
  }

  get columns() {
    const { columns } = this.table;
    if (this.wholeRows) return columns;
    return span(columns.indexOf(placeOf(this.active).column), columns.indexOf(this.#end.column)).map((index) => columns[index]);
  }

  get keys() {
    const { columns } = this;
    return this.rows.flatMap((row) => columns.map((column) => keyOf(row, column)));
  }

  goTo(key) {
    if (!this.table.inputs.has(key)) return;
    this.#collapse(key);
    this.resume();
  }

  // Gives the focus back to the active cell, so that typing replaces its text.
  resume() {
    this.table.inputs.get(this.active)?.focus();
    this.#ready();
  }

  edit() {
    const input = this.table.inputs.get(this.active);
    this.#collapse(this.active);
    this.editing = true;
    input.setSelectionRange(input.value.length, input.value.length);
  }

  extendTo(key, wholeRows = false) {
    const input = this.table.inputs.get(key);
    if (!input) return;
    [this.#end, this.wholeRows] = [placeOf(key), wholeRows];
    if (this.inCell) this.#ready();
    this.#mark();
    input.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  extendBy(down, across) {
    const { columns } = this.table;
    const column = columns[columns.indexOf(this.#end.column) + across];
    this.extendTo(keyOf(this.#end.row + down, column), this.wholeRows && !across);
  }

  selectRows(first, last) {
    const [column] = this.table.columns;
    this.goTo(keyOf(first, column));
    this.extendTo(keyOf(last, column), true);
  }

  #collapse(key) {
    [this.active, this.#end, this.wholeRows] = [key, placeOf(key), false];
    this.#mark();
  }

  #ready() {
    this.editing = this.typed = false;
    this.onGo();
    this.table.inputs.get(this.active)?.select();
  }

  #mark() {
    const { keys, table } = this;
    const cells = keys.length > 1 ? keys.map((key) => table.inputs.get(key).parentElement) : [];
    const numbers = this.wholeRows ? this.rows.map((row) => table.body.rows[row].cells[0]) : [];
    for (const cell of this.#marked) cell.classList.remove("selected");
    this.#marked = [...cells, ...numbers];
    for (const cell of this.#marked) cell.classList.add("selected");
  }
}
