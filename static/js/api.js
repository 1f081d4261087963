// Swagger UI leaves its drop-downs unnamed, and its scrolling examples out of the keyboard's reach.
new MutationObserver(() => {
  for (const select of document.querySelectorAll("[data-param-name] select:not([aria-label])")) {
    select.ariaLabel = select.closest("[data-param-name]").dataset.paramName;
  }
  for (const example of document.querySelectorAll("pre.microlight:not([tabindex])")) example.tabIndex = 0;
}).observe(document.body, { childList: true, subtree: true });
