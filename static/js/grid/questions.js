// The questions about late changes under a grid or a budget. A reason that is being typed outlives every save.
const place = document.getElementById("late-questions");

export function showQuestions(html = "") {
  if (!place) return;
  const sent = document.createElement("div");
  sent.innerHTML = html;
  const asked = new Map([...sent.querySelectorAll(".late-change")].map((change) => [change.id, change]));
  for (const shown of place.querySelectorAll(".late-change")) {
    const facts = asked.get(shown.id)?.querySelectorAll("[data-facts]");
    if (facts) shown.querySelectorAll("[data-facts]").forEach((part, index) => part.replaceWith(facts[index]));
    else shown.remove();
    asked.delete(shown.id);
  }
  if (place.querySelector(".late-change")) place.firstElementChild.append(...asked.values());
  else place.replaceChildren(...sent.children);
  if (asked.size) window.htmx.process(place);
}

// The call for a reason in the grid's bar leads to the question, and ends with the last answer.
document.getElementById("headline")?.addEventListener("click", (event) => {
  if (!event.target.matches("[href='#late-questions']")) return;
  event.preventDefault();
  event.stopPropagation();
  place.querySelector("[name=reason]")?.focus();
});

place?.addEventListener("htmx:afterSettle", () => {
  if (!place.querySelector("form")) document.querySelector("#headline [href='#late-questions']")?.remove();
});
