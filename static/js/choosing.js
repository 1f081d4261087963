// Offers only the fields that belong to what is chosen. The others keep their text, and the server ignores it.
for (const chooser of document.querySelectorAll("[data-fields-by-choice]")) {
  const byChoice = JSON.parse(chooser.dataset.fieldsByChoice);
  const offer = () => {
    for (const name of Object.values(byChoice).flat()) {
      const field = chooser.form.elements[name];
      field.closest(".col-md").hidden = !byChoice[chooser.form.elements[chooser.name].value]?.includes(name) && field.ariaInvalid !== "true";
    }
  };
  chooser.addEventListener("change", offer);
  offer();
}
