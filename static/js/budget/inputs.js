// Offers each input only the fields that its kind of knowledge uses.
const table = document.getElementById("budget-inputs");
const { units } = table.closest("form").elements;
let typedMeanwhile = [];

function offerFields() {
  for (const row of table.querySelectorAll("tr[data-input]")) {
    const part = (name) => row.querySelector(`[data-part="${name}"]`);
    const way = part("known_as").value;
    part("k").disabled = way !== "expanded";
    const fromInstrument = ["class", "certificate"].includes(way);
    part("dof").disabled = ["observations", "s_r", "s_I"].includes(way);
    part("amount").disabled = part("dof").disabled || fromInstrument;
    part("amount").hidden = fromInstrument;
    // One that is filled in stays at hand under labels, so that it is refused and not dropped.
    const needless = units.value === "labels" && !part("u_unit").value;
    part("u_unit").disabled = part("amount").disabled || way === "u_percent" || needless;
    part("instrument").disabled = part("instrument").hidden = !fromInstrument;
  }
}

// New rows arrive a moment after the formula changes; whatever was typed in that moment is put back.
table.addEventListener("htmx:beforeSwap", () => {
  typedMeanwhile = [...table.querySelectorAll("[data-part]")].map((field) => ({
    selector: `tr[data-input="${CSS.escape(field.closest("tr").dataset.input)}"] [data-part="${field.dataset.part}"]`,
    value: field.value,
    focused: field === document.activeElement,
  }));
});

table.addEventListener("htmx:afterSwap", () => {
  for (const { selector, value, focused } of typedMeanwhile) {
    const field = table.querySelector(selector);
    if (field) field.value = value;
    if (focused) field?.focus();
  }
  offerFields();
});

for (const source of [table, units]) source.addEventListener("change", offerFields);
offerFields();
