// Not a module, so that it runs before the page's form exists. It holds that form until `main.js` has taken over.
document.documentElement.dataset.waitsForEdits = "";

window.addEventListener(
  "submit",
  (event) => {
    if (document.documentElement.dataset.waitsForEdits || !event.target.closest("main")) return;
    let held = document.cookie.includes("labvalid_unkept_");
    try {
      held ||= Object.keys(localStorage).some((name) => name.startsWith("labvalid:"));
    } catch {} // Storage is forbidden, which is what the cookie is for.
    if (!held) return;
    event.preventDefault();
    const { words } = JSON.parse(document.getElementById("page-config").textContent);
    const notice = Object.assign(document.createElement("p"), { className: "notice notice-warning", textContent: words.held });
    document.getElementById("unsent").replaceChildren(notice);
    notice.scrollIntoView();
  },
  { capture: true },
);
