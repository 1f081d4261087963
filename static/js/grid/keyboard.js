// The keys of a spreadsheet.
import { keyOf, placeOf } from "./edits.js";

const ARROWS = { ArrowDown: [1, 0], ArrowUp: [-1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const WITH_CONTROL = { z: "undo", d: "fillDown", a: "selectAll", Delete: "clearRows", "+": "insertRows", "=": "insertRows", "-": "deleteRows" };

export function focusCell(table, key) {
  const input = table.inputs.get(key);
  input?.focus();
  input?.select();
}

// The name of the command that a key gives together with Ctrl, if any.
export function commandOf({ key, code, ctrlKey, metaKey, altKey, shiftKey }) {
  if (!(ctrlKey || metaKey) || altKey) return undefined;
  // A letter of another alphabet goes by the key's place, as Ctrl+Z is Ctrl+Я on a Ukrainian keyboard.
  const letter = /^[a-z]$/i.test(key) ? key : /^\p{L}$/u.test(key) && code.match(/^Key(\w)$/)?.[1];
  if (letter) return shiftKey ? undefined : WITH_CONTROL[letter.toLowerCase()];
  return WITH_CONTROL[key];
}

// `commands` holds a function for each command. One that returns false leaves the key to the browser.
export function attachKeyboard(table, selection, commands) {
  // After a run of Tabs, Enter goes back to the column where the run began.
  let runStart = null;
  table.table.addEventListener("pointerdown", () => (runStart = null));

  function command(name) {
    if (name === "selectAll") return !selection.inCell && selection.selectRows(0, table.rows.length - 1);
    // Unless whole rows are selected, these keys zoom the page.
    if (["insertRows", "deleteRows"].includes(name) && !selection.wholeRows) return false;
    return commands[name]?.() ?? name in commands;
  }

  function press({ key, shiftKey }) {
    const { row, column } = placeOf(selection.active);
    const [down, across] = ARROWS[key] ?? [];
    if (key === "Tab") runStart ??= column;
    if (key === "F2") return selection.edit();
    if (key === "Escape") return commands.cancel();
    if (key === "Delete" && !shiftKey && !selection.inCell) return commands.clear();
    if (key === " " && shiftKey && !selection.inCell) return selection.extendTo(selection.end, true);
    if (key !== "Enter" && (!ARROWS[key] || (across && selection.editing))) return false;
    const start = runStart ?? column;
    runStart = null;
    if (key === "Enter") return selection.goTo(shiftKey ? keyOf(row - 1, column) : keyOf(row + 1, start));
    if (shiftKey) return selection.extendBy(down, across);
    return selection.goTo(keyOf(row + down, table.columns[table.columns.indexOf(column) + across]));
  }

  table.table.addEventListener("keydown", (event) => {
    if (!event.target.dataset.key || event.isComposing || event.altKey) return;
    const taken = event.ctrlKey || event.metaKey ? command(commandOf(event)) : press(event);
    if (taken !== false) event.preventDefault();
  });
}
