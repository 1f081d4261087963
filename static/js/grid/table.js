// The grid's cells. It always offers one spare row and one spare result, and grows without being rebuilt.
import { element, fill } from "./dom.js";
import { keyOf, placeOf, tidy } from "./edits.js";

export const isResult = (column) => /^\d+$/.test(column);

export class Table {
  inputs = new Map();
  rows = [];
  results = 0;

  constructor(table, config, notation) {
    Object.assign(this, { table, config, notation, words: config.words });
    this.headings = new Map([...config.before, ...config.after]);
    const heading = (text) => element("th", { scope: "col", textContent: text });
    this.head = table.createTHead().insertRow();
    this.head.append(
      heading("№"),
      ...config.before.map(([, text]) => heading(text)),
      ...config.computed.map(([, text]) => heading(text)),
      ...config.after.map(([, text]) => heading(text)),
      element("td"),
    );
    this.body = table.createTBody();
    this.grow(config.rows, config.results);
  }

  get columns() {
    const results = Array.from({ length: this.results }, (_, index) => String(index));
    return [...this.config.before.map(([name]) => name), ...results, ...this.config.after.map(([name]) => name)];
  }

  nameOf(key) {
    const { row, column } = placeOf(key);
    return fill(this.words.cell, { row: row + 1, column: this.#columnName(column) });
  }

  makeRoomFor(keys) {
    let [rows, results] = [0, 0];
    for (const { row, column } of keys.map(placeOf)) {
      rows = Math.max(rows, row + 2);
      if (isResult(column)) results = Math.max(results, Number(column) + 2);
    }
    this.grow(rows, results);
  }

  grow(rows, results) {
    while (this.results < Math.min(results, this.config.maxResults)) this.#addResult();
    while (this.rows.length < Math.min(rows, this.config.maxRows)) this.#addRow();
  }

  // `typingIn` is the key of the cell being typed in, if any.
  show(edits, typingIn) {
    const { cells, summaries, notes } = edits.state;
    const stored = Object.entries(cells).flatMap(([row, texts]) => Object.keys(texts).map((each) => keyOf(row, each)));
    this.makeRoomFor([...stored, ...edits.keys.filter((key) => edits.value(key))]);
    const marks = new Map(notes.map(([row, column, kind, text]) => [keyOf(row, column), { kind, text }]));
    const [unsaved, conflicts] = [new Set(edits.keys), new Set(edits.conflicts)];
    const longest = { result: 0, label: 0 };
    for (const [key, input] of this.inputs) {
      const value = edits.value(key);
      // Setting the value of the cell being typed in would move its cursor.
      if (key !== typingIn || !this.notation.looksSame(key, input.value, value)) this.showCell(key, value);
      const mark = marks.get(key);
      const states = [mark?.kind, unsaved.has(key) && "unsaved", conflicts.has(key) && "conflict"];
      input.className = [input.dataset.kind, ...states.filter(Boolean)].join(" ");
      input.ariaInvalid = mark?.kind === "fault" ? "true" : null;
      input.title = mark?.text ?? "";
      longest[input.dataset.kind] = Math.max(longest[input.dataset.kind] ?? 0, mark?.kind === "fault" ? 0 : value.length);
    }
    this.table.classList.toggle("long-results", longest.result > 7);
    this.table.classList.toggle("long-labels", longest.label > 11);
    this.rows.forEach(({ computed }, row) => {
      this.config.computed.forEach(([name], index) => (computed[index].textContent = summaries[row]?.[name] ?? ""));
      this.inputs.get(keyOf(row, "label"))?.setAttribute("placeholder", summaries[row]?.label ?? "");
    });
  }

  showCell(key, value) {
    const [input, shown] = [this.inputs.get(key), this.notation.shown(key, value)];
    if (tidy(input.value) === tidy(shown)) return;
    // New text would lose the selection, and the next digits would join it.
    const isReady = input === document.activeElement && input.selectionEnd - input.selectionStart === input.value.length;
    input.value = shown;
    if (isReady) input.select();
  }

  #columnName(column) {
    const [, reasonFor] = column.match(/^excluded_(\d+)$/) ?? [];
    if (reasonFor) return fill(this.words.reason, { number: Number(reasonFor) + 1 });
    if (!isResult(column)) return this.headings.get(column);
    return this.config.named[column] ?? fill(this.words.result, { number: Number(column) + 1 });
  }

  #cell(row, column) {
    const key = keyOf(row, column);
    const input = element("input", { autocomplete: "off", spellcheck: false, enterKeyHint: "next" });
    Object.assign(input.dataset, { key, kind: isResult(column) ? "result" : column });
    input.className = input.dataset.kind;
    input.ariaLabel = this.nameOf(key);
    if (isResult(column)) input.inputMode = "decimal";
    if (column === "equipment" && document.getElementById("instrument-names")) input.setAttribute("list", "instrument-names");
    this.inputs.set(key, input);
    return element("td", {}, input);
  }

  #addResult() {
    const column = String(this.results++);
    const named = this.config.named[column];
    const symbol = [element("var", {}, this.config.symbol), element("sub", {}, String(this.results))];
    const heading = element("th", { scope: "col", title: this.#columnName(column) }, ...(named ? [named] : symbol));
    this.head.cells[this.config.before.length + this.results].before(heading);
    this.rows.forEach(({ computed }, row) => computed[0].before(this.#cell(row, column)));
  }

  #addRow() {
    const row = this.rows.length;
    const cells = this.columns.map((column) => this.#cell(row, column));
    const status = this.config.flags ? "computed flagged" : "computed worded";
    const computed = this.config.computed.map(([name]) => element("td", { className: name === "status" ? status : "computed" }));
    const label = fill(this.words.clearRow, { row: row + 1 });
    const clear = element("button", { className: "clear", tabIndex: -1, title: label, ariaLabel: label }, "×");
    clear.dataset.row = row;
    cells.splice(this.config.before.length + this.results, 0, ...computed);
    this.body.insertRow().append(element("th", { scope: "row" }, String(row + 1)), ...cells, element("td", {}, clear));
    this.rows.push({ computed });
  }
}
