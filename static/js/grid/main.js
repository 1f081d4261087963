// The grid of results. It only moves text: every figure and every verdict comes from the server.
import { discard, parseName } from "../unsent/batches.js";
import { freshness, markFresh } from "../unsent/freshness.js";
import { courier, round } from "../unsent/main.js";
import { fill } from "./dom.js";
import { Edits, keyOf, placeOf } from "./edits.js";
import { Exclusions } from "./exclusions.js";
import { attachKeyboard, focusCell } from "./keyboard.js";
import { guardLeaving } from "./leaving.js";
import { Messages } from "./messages.js";
import { parseBlock, placeBlock } from "./paste.js";
import { showQuestions } from "./questions.js";
import { Saver } from "./saver.js";
import { Storage } from "./storage.js";
import { Table } from "./table.js";

const config = JSON.parse(document.getElementById("grid-config").textContent);
const grid = document.getElementById("grid");
const storage = new Storage(config);
const edits = new Edits(storage, config.state);
const table = new Table(grid, config);
const messages = new Messages(config, table, edits, resolve);
const exclusions = new Exclusions(config, table, edits, change);
const saver = new Saver(config, edits, show);
const undo = [];
let typingIn = null;
let rejectedPaste = "";

function show(answer) {
  if (answer) markFresh();
  if (answer) for (const id of ["headline", "results"]) document.getElementById(id).innerHTML = answer[id];
  if (answer) showQuestions(answer.lateChanges);
  table.show(edits);
  exclusions.show();
  messages.show(saver, rejectedPaste);
}

function apply(changes) {
  [typingIn, rejectedPaste] = [null, ""];
  edits.set(changes);
  show();
  saver.now();
}

function change(wanted) {
  const changes = exclusions.ending(wanted);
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
  const changes = exclusions.ending([[key, target.value]]);
  if (typingIn !== key || changes.length > 1) undo.push(changes.map(([each]) => [each, edits.value(each)]));
  typingIn = key;
  edits.set(changes);
  if (changes.length > 1) exclusions.show();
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

function adopt(batch) {
  if (!edits.canAdopt(batch)) return;
  discard(batch); // First, as the storage may have no room for both.
  edits.adopt(batch);
  show();
  saver.now();
}

courier.host = { name: storage.name, grid: parseName(storage.name).grid, adopt };
Object.assign(freshness, { subject: courier.host.grid, isBusy: () => edits.keys.length > 0, onChange: show });
guardLeaving(edits, saver);
attachKeyboard(table);
table.show(edits);
// Where settings stand above the grid, they come first.
if (!Object.keys(config.state.cells).length && !document.querySelector(".settings[open]")) {
  focusCell(table, keyOf(0, config.before.length > 1 ? "0" : table.columns[0]));
}
await round();
show();
