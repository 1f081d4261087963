// Selecting cells on the sheet of an import's preview. It only writes their place into a field: the server reads it.
// The form is replaced after every choice, so the listeners are on the document and cells are kept by their position.
const USES = { KeyR: "results", KeyS: "series", KeyX: "series", KeyL: "level", KeyD: "date", KeyH: "header", Delete: "ignored" };
const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1], PageUp: [-10, 0], PageDown: [10, 0] };

// A position is [row, column] in the table. Row 0 and column 0 are the heads, and stand for a whole column or row.
let blocks = [];
let dragging = false;
let scrolled = [0, 0];

const sheet = () => document.getElementById("file");
const cellAt = ([row, column]) => sheet().rows[row]?.cells[column];
const span = (one, other) => [Math.min(one, other), Math.max(one, other)];

function positionOf(target) {
  const cell = target.closest?.("#file td, #file th");
  return cell && (cell.cellIndex || cell.parentElement.rowIndex) ? [cell.parentElement.rowIndex, cell.cellIndex] : null;
}

function extent({ anchor, end }) {
  const last = [sheet().rows.length - 1, sheet().rows[0].cells.length - 1];
  return [0, 1].map((axis) => (anchor[axis] ? span(anchor[axis], end[axis] || 1) : [1, last[axis]]));
}

function placeOf(block) {
  const [rows, columns] = extent(block);
  const corner = (side) =>
    (block.anchor[1] ? cellAt([0, columns[side]]).dataset.name : "") + (block.anchor[0] ? cellAt([rows[side], 0]).dataset.name : "");
  return [...new Set([corner(0), corner(1)])].join(":");
}

function draw() {
  for (const cell of sheet().querySelectorAll("[aria-selected]")) cell.removeAttribute("aria-selected");
  document.getElementById("active-cell")?.removeAttribute("id");
  for (const [[top, bottom], [left, right]] of blocks.map(extent)) {
    for (let row = top; row <= bottom; row++) {
      for (let column = left; column <= right; column++) cellAt([row, column])?.setAttribute("aria-selected", "true");
    }
  }
  const active = blocks.length && cellAt(blocks.at(-1).end.map((each) => each || 1));
  if (!active) return;
  active.id = "active-cell";
  sheet().setAttribute("aria-activedescendant", active.id);
}

function select(anchor, end, kept = blocks.slice(0, -1)) {
  blocks = [...kept, { anchor, end }];
  draw();
  const field = document.getElementById("selection");
  if (field) field.value = blocks.map(placeOf).join(",");
}

function moved(from, step, toEdge) {
  const inside = (position) => position.every((each) => each > 0) && cellAt(position);
  const next = (position) => position.map((each, axis) => each + Math.sign(step[axis]));
  let position = from.map((each) => each || 1);
  const filled = inside(next(position))?.textContent;
  for (let left = toEdge ? Infinity : Math.abs(step[0] + step[1]); left > 0 && inside(next(position)); left--) {
    if (toEdge && filled && !cellAt(next(position)).textContent) break;
    position = next(position);
    if (toEdge && !filled && cellAt(position).textContent) break;
  }
  return position;
}

document.addEventListener("pointerdown", (event) => {
  const position = positionOf(event.target);
  if (!position || event.button) return;
  dragging = true;
  if (event.shiftKey && blocks.length) select(blocks.at(-1).anchor, position);
  else select(position, position, event.ctrlKey || event.metaKey ? blocks : []);
});

document.addEventListener("pointerover", ({ target }) => {
  const position = dragging && positionOf(target);
  if (position) select(blocks.at(-1).anchor, position);
});

for (const name of ["pointerup", "pointercancel"]) document.addEventListener(name, () => (dragging = false));

document.addEventListener("focusin", ({ target }) => {
  if (target === sheet() && !blocks.length) select([1, 1], [1, 1]);
});

document.addEventListener("input", ({ target }) => {
  if (target.id !== "selection") return;
  blocks = [];
  draw();
});

document.addEventListener("keydown", (event) => {
  if (event.target !== sheet() || event.altKey) return;
  const { anchor, end } = blocks.at(-1) ?? { anchor: [1, 1], end: [1, 1] };
  const command = event.ctrlKey || event.metaKey;
  if (STEPS[event.key]) {
    const position = moved(end, STEPS[event.key], command);
    if (event.shiftKey) select(anchor, position);
    else select(position, position, []);
    cellAt(position).scrollIntoView({ block: "nearest", inline: "nearest" });
  } else if (event.code === "Space" && (command || event.shiftKey)) {
    select(command ? [0, anchor[1] || 1] : [anchor[0] || 1, 0], end);
  } else if (USES[event.code] && !command) {
    // By the key's place, so that a Ukrainian keyboard has them too.
    document.getElementById(`point-${USES[event.code]}`)?.click();
  } else return;
  event.preventDefault();
});

document.addEventListener("htmx:beforeSwap", () => {
  const frame = document.getElementById("file-frame");
  scrolled = frame ? [frame.scrollLeft, frame.scrollTop] : [0, 0];
});

document.addEventListener("htmx:afterSwap", () => {
  if (!sheet() || !blocks.every(({ anchor, end }) => cellAt(anchor) && cellAt(end))) blocks = [];
  if (!sheet()) return;
  document.getElementById("file-frame").scrollTo(...scrolled);
  if (blocks.length) select(blocks.at(-1).anchor, blocks.at(-1).end); // It may have moved while the answer came.
});
