// The grid of results. It only moves text: every figure and every verdict comes from the server.
import { fill } from "./dom.js";
import { Edits, keyOf, placeOf } from "./edits.js";
import { attachKeyboard, focusCell } from "./keyboard.js";
import { Messages } from "./messages.js";
import { parseBlock, placeBlock } from "./paste.js";
import { showQuestions } from "./questions.js";
import { Saver } from "./saver.js";
import { Table } from "./table.js";

const config = JSON.parse(document.getElementById("grid-config").textContent);
const grid = document.getElementById("grid");
const edits = new Edits(config.storageKey, config.state);
const table = new Table(grid, config);
const messages = new Messages(config, table, edits, resolve);
const saver = new Saver(config, edits, show);
const undo = [];
let typingIn = null;
let rejectedPaste = "";

function show(answer) {
  if (answer) for (const id of ["headline", "results"]) document.getElementById(id).innerHTML = answer[id];
  if (answer) showQuestions(answer.lateChanges);
  table.show(edits);
  messages.show(saver, rejectedPaste);
}

function apply(changes) {
  [typingIn, rejectedPaste] = [null, ""];
  edits.set(changes);
  show();
  saver.now();
}

function change(changes) {
  undo.push(changes.map(([key]) => [key, edits.value(key)]));
  apply(changes);
}

function resolve(keys, keepMine) {
  edits.resolve(keys, keepMine);
  saver.problem = null;
  apply([]);
}

const clearRow = (row) => change(table.columns.map((column) => [keyOf(row, column), ""]));

grid.addEventListener("input", ({ target }) => {
  const { key } = target.dataset;
  if (typingIn !== key) undo.push([[key, edits.value(key)]]);
  typingIn = key;
  edits.set([[key, target.value]]);
  table.makeRoomFor([key]);
  messages.show(saver, rejectedPaste);
  saver.soon();
});

grid.addEventListener("focusout", () => {
  typingIn = null;
  saver.now();
});

grid.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain");
  if (!/[\t\n\r]/.test(text) || !event.target.dataset.key) return;
  event.preventDefault();
  const block = parseBlock(text);
  const changes = placeBlock(block, placeOf(event.target.dataset.key), config);
  if (changes) return change(changes);
  rejectedPaste = fill(config.words.tooLarge, { rows: block.length, columns: block[0].length });
  show();
});

grid.addEventListener("keydown", (event) => {
  const { key } = event.target.dataset;
  const command = event.ctrlKey || event.metaKey;
  // By the key's place, as Ctrl+Z is Ctrl+Я on a Ukrainian keyboard.
  const isZ = /^[a-z]$/i.test(event.key) ? event.key === "z" : event.code === "KeyZ";
  if ((command && isZ) || (event.key === "Escape" && typingIn)) apply(undo.pop() ?? []);
  else if (command && event.key === "Delete" && key) clearRow(placeOf(key).row);
  else return;
  event.preventDefault();
});

grid.addEventListener("click", ({ target }) => {
  if (!target.matches(".clear")) return;
  clearRow(target.dataset.row);
  focusCell(table, keyOf(target.dataset.row, table.columns.at(-1)));
});

// A link waits for the last save, so that the next page already shows it.
document.addEventListener("click", async (event) => {
  const link = event.target.closest("a[href]:not([target])");
  if (!link || !edits.unsent.length || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  await saver.now();
  window.location.assign(link.href);
});

window.addEventListener("beforeunload", (event) => {
  if (edits.keys.length) event.preventDefault();
});

attachKeyboard(table);
table.show(edits);
// Where settings stand above the grid, they come first.
if (!Object.keys(config.state.cells).length && !document.querySelector(".settings[open]")) {
  focusCell(table, keyOf(0, config.before.length > 1 ? "0" : table.columns[0]));
}
await edits.recover();
show();
saver.now();
