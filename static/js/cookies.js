export const cookies = () => new Map(document.cookie.split("; ").map((each) => each.split("=")));

// It is removed when `seconds` is 0.
export function setCookie(name, value, seconds) {
  const secure = location.protocol === "https:" ? "; secure" : "";
  document.cookie = `${name}=${encodeURIComponent(value)}; path=/; max-age=${seconds}; samesite=strict${secure}`;
}
