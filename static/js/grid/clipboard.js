// Copying, cutting and pasting ranges, as the text that spreadsheets exchange.
import { fill } from "./dom.js";
import { keyOf, placeOf, tidy } from "./edits.js";
import { reasonKey } from "./exclusions.js";
import { isNumber } from "./notation.js";
import { columnsFrom, parseBlock, placeBlock } from "./paste.js";
import { isResult } from "./table.js";

// Goes with the text, so that details which were copied along with results are not pasted as further results.
const COLUMNS = "application/x-labvalid-columns";
const LIKE_A_FORMULA = /^[-+=@]/;

export class Clipboard {
  // `change` makes a list of [key, text] one step that can be undone, and `refuse` shows why nothing was done.
  constructor(config, table, selection, notation, change, refuse) {
    Object.assign(this, { config, table, selection, notation, change, refuse });
    for (const name of ["copy", "cut"]) table.table.addEventListener(name, (event) => this.#copy(event));
    table.table.addEventListener("paste", (event) => this.paste(...contentsOf(event)) && event.preventDefault());
  }

  // Says whether it took the text. If not, the browser puts it into the cell that is being edited.
  paste(text, copiedColumns) {
    const { config, selection } = this;
    if (!text || !selection.active) return false;
    const [first] = selection.columns;
    const isText = copiedColumns || config.after.some(([name]) => name === first);
    const { block, unclear } = parseBlock(text, isText ? "none" : this.notation.holdsNumbers(first) ? "single" : "runs");
    if (unclear) {
      this.refuse(fill(config.words.unclearColumns, { text: unclear }));
      return true;
    }
    const width = Math.max(...block.map((cells) => cells.length));
    const isSingle = block.length === 1 && width === 1;
    if (isSingle && selection.inCell && !/[\t\n\r]/.test(text)) return false;
    // One value fills a range, but not whole rows with all their details.
    const changes = isSingle && !selection.wholeRows
      ? selection.keys.map((key) => [key, block[0][0]])
      : placeBlock(block, selection.rows[0], this.#columnsFor(first, width, copiedColumns), config);
    if (changes) this.change(changes.flatMap(([key, pasted]) => this.#read(key, pasted)));
    else this.refuse(fill(config.words.tooLarge, { rows: block.length, columns: width }));
    return true;
  }

  #columnsFor(first, width, copied) {
    const own = copied.split(" ");
    if (own.length !== width) return columnsFrom(first, width, this.config);
    const shift = isResult(first) && isResult(own[0]) ? first - own[0] : 0;
    const columns = own.map((column) => (isResult(column) ? String(Number(column) + shift) : column));
    if (columns[0] === first && columns.every((column) => isResult(column) || this.table.headings.has(column))) return columns;
    // Details that were copied behind results have no place among the results.
    const hasTrailing = own.some(isResult) && !isResult(own.at(-1));
    return hasTrailing ? [undefined] : columnsFrom(first, width, this.config);
  }

  #read(key, pasted) {
    const text = pasted.startsWith("'") && LIKE_A_FORMULA.test(pasted.slice(1)) ? pasted.slice(1) : pasted;
    const [, result, remark] = (this.config.excludesResults && isResult(placeOf(key).column) && text.match(/^(.+?) \((.+)\)$/)) || [];
    const word = this.config.exclusionForms.map((form) => fill(form, { reason: "" })).find((each) => remark?.startsWith(each));
    return word ? [[key, result], [reasonKey(key), remark.slice(word.length)]] : [[key, text]];
  }

  #copy(event) {
    const { selection } = this;
    if (selection.inCell || !event.target.dataset?.key) return;
    event.preventDefault();
    const { rows, columns } = selection;
    const lines = rows.map((row) => columns.map((column) => this.#written(keyOf(row, column))).join("\t"));
    event.clipboardData.setData("text/plain", lines.join("\n"));
    event.clipboardData.setData(COLUMNS, columns.join(" "));
    if (event.type === "cut") this.change(selection.keys.map((key) => [key, ""]));
  }

  // As in an export: an excluded result is text, which no sum takes in, and nothing can run as a formula.
  #written(key) {
    const { notation } = this;
    let text = tidy(notation.shown(key));
    if (notation.holdsNumbers(placeOf(key).column) && isNumber(text)) text = text.replace(/[−–]/g, "-").replaceAll(" ", "");
    if (this.table.inputs.get(key).hasAttribute("data-excluded")) {
      text += ` (${fill(this.config.words.excludedBecause, { reason: tidy(notation.edits.value(reasonKey(key))) })})`;
    }
    if (LIKE_A_FORMULA.test(text) && !isNumber(text)) text = `'${text}`;
    return text.includes('"') ? `"${text.replaceAll('"', '""')}"` : text;
  }
}

export const contentsOf = ({ clipboardData }) => [clipboardData.getData("text/plain"), clipboardData.getData(COLUMNS)];
