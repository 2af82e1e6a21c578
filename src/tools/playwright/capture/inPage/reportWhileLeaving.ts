import { getStatus } from "./agent.js";
import { documentId, realNow, realSetTimeout, tell } from "./browser.js";

const CHECK_MS = 10;
/** An unchanged status is repeated less and less often, or the reports would queue up on a busy machine. */
const LONGEST_PAUSE_MS = 250;

let navigationCount = 0;

/** Playwright cannot ask a frame anything while a navigation is pending, so the frame reports by itself. */
export async function reportWhileLeaving(): Promise<void> {
  if (location.href === "about:blank") return;
  const [number, start] = [++navigationCount, realNow()];
  const navigationId = `${documentId} ${number}`;
  let last = { text: "", elapsedMs: 0 };
  for (let isWanted = true; isWanted && number === navigationCount;) {
    const [status, elapsedMs] = [getStatus(), realNow() - start];
    const text = JSON.stringify({ ...status, now: 0 });
    const repeatAt = last.elapsedMs + Math.min(last.elapsedMs / 4, LONGEST_PAUSE_MS);
    if (text !== last.text || elapsedMs >= repeatAt) {
      last = { text, elapsedMs };
      void tell({ type: "leaving", status, navigationId, elapsedMs }).then(
        (answer) => (isWanted &&= answer === true),
      );
    }
    await new Promise((resolve) => realSetTimeout(resolve, CHECK_MS));
  }
}
