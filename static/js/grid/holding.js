// Holds back what is typed while rows are moving, and types it once they stand: half of "61.5" would be a wrong result.
import { contentsOf } from "./clipboard.js";
import { commandOf } from "./keyboard.js";

export class Holding {
  #held = [];

  constructor(table, clipboard) {
    this.table = table;
    const hold = (name, replayOf) => {
      const listener = (event) => {
        const replay = this.isOn && replayOf(event);
        if (!replay) return;
        this.#held.push(replay);
        event.preventDefault();
        event.stopPropagation();
      };
      table.table.addEventListener(name, listener, { capture: true });
    };
    hold("keydown", (event) => isForGrid(event) && (() => this.#press(event)));
    hold("beforeinput", ({ data }) => () => data && document.execCommand("insertText", false, data));
    hold("paste", (event) => clipboard.paste.bind(clipboard, ...contentsOf(event)));
    // What stands under the pointer is about to change.
    for (const name of ["mousedown", "click", "cut"]) hold(name, () => () => {});
  }

  get isOn() {
    return this.table.table.ariaBusy === "true";
  }

  begin() {
    this.table.table.ariaBusy = "true";
  }

  // If the rows did not move, what was typed for their new places has nowhere to go.
  end(hasMoved) {
    this.table.table.ariaBusy = null;
    if (!hasMoved) this.#held = [];
    while (this.#held.length && !this.isOn) this.#held.shift()();
  }

  #press({ key, code, shiftKey, ctrlKey, metaKey }) {
    const input = document.activeElement;
    const again = new KeyboardEvent("keydown", { key, code, shiftKey, ctrlKey, metaKey, bubbles: true, cancelable: true });
    if (!input.dispatchEvent(again) || ctrlKey || metaKey) return;
    if (key === "Tab") {
      const inputs = [...this.table.table.querySelectorAll("input")];
      inputs[inputs.indexOf(input) + (shiftKey ? -1 : 1)]?.focus();
    } else if (key === "Backspace") document.execCommand("delete");
    else if (key.length === 1) document.execCommand("insertText", false, key);
  }
}

function isForGrid(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return Boolean(commandOf(event));
  return event.key.length === 1 || /^(Tab|Enter|Backspace|Delete|Escape|F2|F8|Arrow\w+)$/.test(event.key);
}
