import { cookies } from "./cookies.js";

// Read at the moment of sending: signing in again, in any tab, replaces the token.
export const csrfToken = () => cookies().get("csrftoken") ?? "";
