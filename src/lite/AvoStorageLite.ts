// Generated from src/delivery/AvoStorage.ts by `npm run sync:lite`. Do not edit.
import { attempt } from "../support/safely.js";

/** `localStorage` with JSON values and the instance's `suffix`. It falls back to memory. */
export interface AvoStorage {
  getItem<T = unknown>(key: string): T | null;
  setItem(key: string, value: unknown): void;
  removeItem(key: string): void;
}

export function createStorage(local: Storage | undefined, suffix: string): AvoStorage {
  /** Holds only what `localStorage` refused, so that other tabs' writes stay visible. */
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
