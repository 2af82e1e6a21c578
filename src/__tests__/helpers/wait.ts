// The real timers, even where a test fakes them.
import { setTimeout as sleep } from "node:timers/promises";

export { sleep };

export const never = new Promise(() => {});

/** Retries an assertion until it holds. */
export async function eventually(assertion, seconds = 20) {
  for (let tries = seconds * 50; ; tries--) {
    try {
      return await assertion();
    } catch (error) {
      if (!tries) throw error;
      await sleep(20);
    }
  }
}

export const numbered = (count, prefix = "e") =>
  Array.from({ length: count }, (_, index) => prefix + index);
