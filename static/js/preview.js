// A preview is replaced after every choice. That must not swallow a click, a key or the next choice.
const waiting = [];
let busy = false;
let pressing = false;
let typed = null;

document.addEventListener("pointerdown", ({ target }) => (pressing = Boolean(target.closest?.("[name=confirm]"))));
for (const name of ["pointerup", "pointercancel"]) document.addEventListener(name, () => (pressing = false));

document.addEventListener("htmx:beforeRequest", () => (busy = true));

// A button's request carries the choices before it, so it waits for their answer.
document.addEventListener(
  "click",
  (event) => {
    const button = event.target.closest("#preview [name=point]");
    if (!button || !busy) return;
    event.preventDefault();
    event.stopPropagation();
    waiting.push([button.id, document.getElementById("selection").value]);
  },
  { capture: true },
);

document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (pressing) detail.shouldSwap = busy = false; // Leaving a field for the button asked for this; the button sends it all.
  const field = document.activeElement;
  typed = field.matches("#preview input[id]:not([type=radio])") ? { id: field.id, value: field.value, at: [field.selectionStart, field.selectionEnd] } : null;
});

document.addEventListener("htmx:afterSwap", () => {
  const field = typed && document.getElementById(typed.id);
  if (!field || field.value === typed.value) return;
  field.value = typed.value;
  if (typed.at[0] !== null) field.setSelectionRange(...typed.at);
  // The browser counts only a person's typing as a change, and that was in the field which is gone.
  field.addEventListener("blur", () => field.dispatchEvent(new Event("change", { bubbles: true })), { once: true });
});

document.addEventListener("htmx:afterSettle", () => {
  busy = false;
  const [id, selection] = waiting.shift() ?? [];
  const [button, field] = [id, "selection"].map((each) => document.getElementById(each));
  if (!button || !field) return;
  field.value = selection;
  button.click();
});

for (const name of ["htmx:sendError", "htmx:responseError"]) document.addEventListener(name, () => ([busy, waiting.length] = [false, 0]));
