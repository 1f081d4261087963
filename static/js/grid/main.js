// The grid of results. It only moves text: every figure and every verdict comes from the server.
import { discard, parseName } from "../unsent/batches.js";
import { freshness, markFresh } from "../unsent/freshness.js";
import { courier, round } from "../unsent/main.js";
import { Clipboard } from "./clipboard.js";
import { Edits, keyOf } from "./edits.js";
import { Exclusions } from "./exclusions.js";
import { Holding } from "./holding.js";
import { attachKeyboard, focusCell } from "./keyboard.js";
import { guardLeaving } from "./leaving.js";
import { Levels } from "./levels.js";
import { Messages } from "./messages.js";
import { attachMouse } from "./mouse.js";
import { Notation } from "./notation.js";
import { showQuestions } from "./questions.js";
import { Rows } from "./rows.js";
import { Saver } from "./saver.js";
import { Selection } from "./selection.js";
import { Storage } from "./storage.js";
import { Table } from "./table.js";

const config = JSON.parse(document.getElementById("grid-config").textContent);
const grid = document.getElementById("grid");
// Each step is a list of [key, text] to put back, or a function that takes a move of rows back.
const undo = [];
const storage = new Storage(config);
const edits = new Edits(storage, config.state);
const notation = new Notation(config, edits);
const table = new Table(grid, config, notation);
const selection = new Selection(table, endTyping);
const messages = new Messages(config, table, edits, resolve);
const exclusions = new Exclusions(config, table, edits, change);
const saver = new Saver(config, edits, show);
const levels = new Levels(config.words, edits, saver, change);
const clipboard = new Clipboard(config, table, selection, notation, enter, refuse);
const rows = new Rows(config, edits, saver, new Holding(table, clipboard), { undo, refuse, arrive });
let typing = null; // The `key` of the cell being typed in, and the step that puts back what it held `before`.
let generation = config.state.generation; // That of the steps in `undo`.
let refusal = "";

function show(answer) {
  if (answer) markFresh();
  if (answer) for (const id of ["headline", "results"]) document.getElementById(id).innerHTML = answer[id];
  if (answer) showQuestions(answer.lateChanges);
  // Someone else has moved the rows, so the steps would land in the wrong ones.
  if (generation !== edits.state.generation) undo.length = 0;
  generation = edits.state.generation;
  table.show(edits, typing?.key);
  exclusions.show();
  levels.show();
  messages.show(saver, refusal);
}

function arrive(answer, { isOwnMove = false } = {}) {
  edits.state = answer;
  if (isOwnMove) [generation, refusal] = [answer.generation, ""];
  show(answer);
}

// With `leave`, the focus goes to the message, so that typing on does not land in a row that was meant to move.
function refuse(cause, { leave = false } = {}) {
  refusal = cause;
  show();
  const notes = document.getElementById("cell-notes");
  if (leave) notes.focus();
  else notes.firstElementChild.scrollIntoView({ block: "nearest" });
}

function apply(changes) {
  [typing, refusal] = [null, ""];
  edits.set(exclusions.keeping(changes));
  show();
  if (grid.contains(document.activeElement)) selection.resume();
  saver.now();
}

function change(wanted) {
  const changes = exclusions.ending(wanted);
  if (changes.some(([key, text]) => text !== edits.value(key))) undo.push(changes.map(([key]) => [key, edits.value(key)]));
  apply(changes);
}

function enter(changes) {
  change(notation.keepingStored(changes));
}

function resolve(keys, keepMine) {
  edits.resolve(keys, keepMine);
  saver.problem = null;
  apply([]);
}

function endTyping() {
  const key = typing?.key;
  typing = null;
  if (key) table.showCell(key);
}

function takeBack() {
  const step = undo.at(-1);
  if (typeof step === "function") step();
  else apply(undo.pop() ?? []);
}

function fillDown() {
  const [first, ...others] = selection.rows;
  const [source, targets] = others.length ? [first, others] : [first - 1, [first]];
  const { columns } = selection;
  if (source >= 0) enter(targets.flatMap((row) => columns.flatMap((column) => exclusions.copied(keyOf(source, column), keyOf(row, column)))));
}

const clear = (keys) => change(keys.map((key) => [key, ""]));
const clearRows = (cleared) => clear(cleared.flatMap((row) => table.columns.map((column) => keyOf(row, column))));
const moves = { insertRows: () => rows.insert(selection.rows), deleteRows: () => rows.delete(selection.rows) };

attachMouse(table, selection);
attachKeyboard(table, selection, {
  ...(config.movesRows ? moves : {}),
  undo: takeBack,
  fillDown,
  clear: () => clear(selection.keys),
  clearRows: () => clearRows(selection.rows),
  cancel: () => (typing ? takeBack() : selection.goTo(selection.active)),
});

for (const button of document.querySelectorAll("[data-move]")) {
  button.addEventListener("click", ({ detail: clicks }) => {
    selection.resume();
    if (clicks > 1 && button.dataset.move === "deleteRows") return; // A double click must not take the next row too.
    moves[button.dataset.move]();
  });
}

grid.addEventListener("input", ({ target }) => {
  const { key } = target.dataset;
  if (typing?.key !== key) {
    typing = { key, before: exclusions.copied(key, key) };
    undo.push(typing.before);
  }
  // Typing again what the cell showed leaves it as it was stored, with its exclusion.
  const isSame = undo.at(-1) === typing.before && notation.looksSame(key, target.value, typing.before[0][1]);
  const changes = isSame ? typing.before : exclusions.ending([[key, target.value]]);
  edits.set(exclusions.keeping(changes));
  if (changes.length > 1) exclusions.show();
  table.makeRoomFor([key]);
  messages.show(saver, refusal);
  saver.soon();
});

grid.addEventListener("focusout", () => {
  endTyping();
  saver.now();
});

grid.addEventListener("click", ({ target }) => {
  if (!target.matches(".clear")) return;
  clearRows([target.dataset.row]);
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
table.show(edits);
exclusions.show();
levels.show();
// Where settings stand above the grid, they come first.
if (!Object.keys(config.state.cells).length && !document.querySelector(".settings[open]")) {
  focusCell(table, keyOf(0, config.before.length > 1 ? "0" : table.columns[0]));
}
await round();
show();
