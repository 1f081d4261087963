// Leaving a grid: a link or a form waits for the last save, and closing the page warns of what is not saved.
const LONGEST_WAIT = 5000;

export function guardLeaving(edits, saver) {
  let waited = false;

  async function afterSaving(event, repeat) {
    if (waited || !edits.sendable) return;
    event.preventDefault();
    event.stopPropagation();
    await Promise.race([saver.now(), new Promise((resolve) => setTimeout(resolve, LONGEST_WAIT))]);
    waited = true;
    repeat();
    waited = false;
  }

  function onClick(event) {
    const link = event.target.closest("a[href]:not([target], [href^='#'])");
    if (link && !event.ctrlKey && !event.metaKey && !event.shiftKey) afterSaving(event, () => follow(link));
  }

  // The answer to the save may have replaced the part of the page that held the link.
  const follow = (link) => (link.isConnected ? link.click() : location.assign(link.href));

  function onSubmit(event) {
    const { target: form, submitter } = event;
    if (form.matches("[method=post]:not([hx-post])")) afterSaving(event, () => form.requestSubmit(submitter));
  }

  // Captured, so that nothing else has acted on them yet: an export would otherwise lack the last edit.
  window.addEventListener("click", onClick, { capture: true });
  window.addEventListener("submit", onSubmit, { capture: true });
  window.addEventListener("beforeunload", (event) => edits.keys.length && event.preventDefault(), { capture: true });
}
