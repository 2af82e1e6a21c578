import { attempt } from "./safely.js";

export function uuid(): string {
  return (
    attempt(() => crypto.randomUUID()) ||
    // Plain http pages and Node 18 have no randomUUID. These ids need to be unique, not secret.
    "xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx".replace(/x/g, () =>
      ((Math.random() * 16) | 0).toString(16),
    )
  );
}
