// Links whose answer takes a while to make: `data-slow` leads to a page, and `data-download` to a file.
// A browser tells a page nothing of a download that it makes itself, so the file is fetched here and then handed over.

const LONGEST_WAIT = 30000; // Nor does it tell when the person stops a page from loading.

function fileName(disposition) {
  const encoded = disposition.match(/filename\*=utf-8''(.+)/i);
  return encoded ? decodeURIComponent(encoded[1]) : disposition.match(/filename="(.+)"/)[1];
}

async function download(link) {
  const response = await fetch(link.href, { redirect: "manual" });
  const disposition = response.headers.get("Content-Disposition");
  if (!disposition?.startsWith("attachment")) return location.assign(link.href); // The page that says why not.
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download: fileName(disposition) }).click();
  setTimeout(() => URL.revokeObjectURL(href), LONGEST_WAIT);
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[data-slow], a[data-download]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  if (link.getAttribute("aria-busy")) return event.preventDefault();
  link.setAttribute("aria-busy", "true");
  const done = () => link.removeAttribute("aria-busy");
  if (link.matches("[data-slow]")) return void setTimeout(done, LONGEST_WAIT);
  event.preventDefault();
  const failure = document.getElementById("request-failed");
  failure.hidden = true;
  download(link)
    .catch(() => (failure.hidden = false))
    .finally(done);
});
