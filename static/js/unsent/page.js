// What the server says of this page, and the line to the browser's other tabs. `labvalid/unsent/` is the other half.
export const page = JSON.parse(document.getElementById("page-config").textContent);

const channel = new BroadcastChannel(`labvalid:${page.laboratory}`);

export const tell = (type, about) => channel.postMessage({ type, about });

export function hear(type, listener, options) {
  channel.addEventListener("message", ({ data }) => data.type === type && listener(data.about), options);
}
