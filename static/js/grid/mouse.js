// Pointing as in a spreadsheet: a click selects, and only a double click edits.
import { keyOf } from "./edits.js";

export function attachMouse(table, selection) {
  let dragging = null; // "cells" or "rows".
  const rowOf = (target) => target.closest("tbody tr")?.sectionRowIndex;
  const rowKey = (target) => keyOf(rowOf(target), table.columns[0]);

  table.table.addEventListener("mousedown", (event) => {
    const { target } = event;
    const { key } = target.dataset;
    const isNumber = target.matches("tbody th");
    if (!(key || isNumber) || (key === selection.active && selection.editing && target === document.activeElement)) return;
    // The browser would put a cursor into the text, and the next digits would join it.
    event.preventDefault();
    if (event.button !== 0 && (isNumber || target.parentElement.matches(".selected"))) return selection.resume();
    if (event.shiftKey && selection.active) {
      selection.resume();
      selection.extendTo(key ?? rowKey(target), isNumber);
    } else if (isNumber) selection.selectRows(rowOf(target), rowOf(target));
    else selection.goTo(key);
    if (event.button === 0) dragging = isNumber ? "rows" : "cells";
  });

  table.table.addEventListener("mouseover", ({ target, buttons }) => {
    if (buttons !== 1) dragging = null;
    if (dragging === "rows") selection.extendTo(rowKey(target), true);
    else if (dragging) selection.extendTo(target.dataset.key);
  });
  window.addEventListener("mouseup", () => (dragging = null));

  table.table.addEventListener("dblclick", ({ target, shiftKey }) => {
    if (target.dataset.key === selection.active && !selection.editing && !shiftKey) selection.edit();
  });
}
