// Pasted text as a block of cells: tabs between them, and quotes around a cell that holds a line break.
import { keyOf, tidy } from "./edits.js";
import { isNumber } from "./notation.js";
import { isResult } from "./table.js";

const CELL = /(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n|$)/gy;
const GAP = /\s{2,}|\n/;

// Gives the `block`, or else the text that is `unclear`: it could be one number or two.
// `spaces` says which part the columns of text without tabs: "none", "runs", or also "single" ones between numbers.
export function parseBlock(text, spaces) {
  const rows = [[]];
  for (const [, quoted, plain, end] of text.replace(/\r\n?/g, "\n").replace(/\n+$/, "").matchAll(CELL)) {
    rows.at(-1).push((quoted?.replaceAll('""', '"') ?? plain).trim());
    if (!end) break;
    if (end === "\n") rows.push([]);
  }
  const isSpaced = spaces !== "none" && rows.every((cells) => cells.length === 1);
  const block = isSpaced ? rows.map(([line]) => partedBySpaces(line, spaces === "single" || GAP.test(line))) : rows;
  const isRagged = new Set(block.filter(([first]) => first).map((cells) => cells.length)).size > 1;
  // Among columns parted by spaces, a single space may be a narrow gap as well as a mark of thousands.
  const gap = isSpaced && isRagged ? / / : GAP;
  const unclear = block.flat().find((cell) => gap.test(cell) && isNumber(cell));
  return unclear ? { unclear } : { block: block.map((cells) => cells.map(tidy)) };
}

// Words stay one text however they are spaced, but numbers never run together.
function partedBySpaces(line, alsoSingle) {
  const isSeveral = (part) => alsoSingle && !isNumber(part) && part.split(" ").every(isNumber);
  const cells = line.split(GAP).flatMap((part) => (isSeveral(part) ? part.split(" ") : [part]));
  return cells.some(isNumber) ? cells : [line];
}

// The columns that a block takes from `column` on. Once in the results, it stays there.
export function columnsFrom(column, width, config) {
  const [before, after] = [config.before, config.after].map((details) => details.map(([name]) => name));
  return Array.from({ length: width }, (_, offset) => {
    if (isResult(column)) return String(Number(column) + offset);
    if (after.includes(column)) return after[after.indexOf(column) + offset];
    const index = before.indexOf(column) + offset;
    return before[index] ?? String(index - before.length);
  });
}

// The changes that put a block into these columns from `row` down, or null if it does not fit.
export function placeBlock(block, row, columns, config) {
  const results = Math.max(-1, ...columns.filter(isResult)) + 1;
  const rows = row + block.length;
  if (columns.includes(undefined) || rows > config.maxRows || results > config.maxResults || rows * results > config.maxArea) {
    return null;
  }
  return block.flatMap((cells, down) => cells.map((text, across) => [keyOf(row + down, columns[across]), text]));
}
