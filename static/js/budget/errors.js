// Puts the errors that a save has found at their fields, without touching what is being typed.
import { element } from "../grid/dom.js";

export function showErrors(form, errors) {
  for (const old of form.querySelectorAll(":is(td, th) .field-error, [data-error], .invalid-feedback, .alert-danger")) old.remove();
  for (const field of form.querySelectorAll("[aria-invalid]")) {
    field.removeAttribute("aria-invalid");
    field.removeAttribute("aria-errormessage");
    field.classList.remove("is-invalid");
  }
  for (const [name, text] of Object.entries(errors)) {
    const field = form.elements[name];
    if (!field) continue;
    field.setAttribute("aria-invalid", "true");
    field.closest("details")?.setAttribute("open", "");
    // The rows already say what is wrong with a formula that is half typed.
    if (form.querySelector("#budget-inputs > .field-error")?.textContent === text) continue;
    const message = element("div", { className: "field-error", id: `${field.id}_error` }, text);
    message.dataset.error = "";
    field.setAttribute("aria-errormessage", message.id);
    field.after(message);
  }
}
