import { attempt } from "../safely.js";
import type { AvoStorage } from "../types.js";

/** `localStorage` may be absent or denied, and in Node it can exist without working. */
export function findLocalStorage(): Storage | undefined {
  return attempt(() => {
    localStorage.getItem("");
    return localStorage;
  });
}

export function createStorage(local: Storage | undefined, suffix: string): AvoStorage {
  /** Holds only what `local` refused, so that other tabs' writes stay visible. */
  const memory = Object.create(null) as Record<string, string | undefined>;

  return {
    getItem<T>(key: string) {
      try {
        return JSON.parse(memory[key] || local!.getItem(key + suffix)!) as T;
      } catch {
        return null;
      }
    },
    setItem(key, value) {
      attempt(() => {
        memory[key] = JSON.stringify(value);
        local!.setItem(key + suffix, memory[key]);
        delete memory[key];
      });
    },
    removeItem(key) {
      delete memory[key];
      attempt(() => local!.removeItem(key + suffix));
    },
  };
}
