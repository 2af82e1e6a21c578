import type { FrameStatus, Tell } from "./messages.js";

/**
 * Playwright cannot ask a frame anything while a navigation is pending, so the frame reports by itself.
 * `later` is the browser's own `setTimeout`.
 */
export function reportWhileLeaving(
  getStatus: () => FrameStatus,
  tell: Tell,
  later: typeof setTimeout,
): void {
  const CHECK_MS = 10;
  /** An unchanged status is repeated less and less often, or the reports would queue up on a busy machine. */
  const LONGEST_PAUSE_MS = 250;
  const { now } = Date;
  let leavings = 0;

  addEventListener("beforeunload", async () => {
    if (location.href === "about:blank") return;
    const [leaving, start] = [++leavings, now()];
    let last = { text: "", elapsedMs: 0 };
    for (let isWanted = true; isWanted && leaving === leavings;) {
      const [status, elapsedMs] = [getStatus(), now() - start];
      const text = JSON.stringify({ ...status, now: 0 });
      const repeatAt = last.elapsedMs + Math.min(last.elapsedMs / 4, LONGEST_PAUSE_MS);
      if (text !== last.text || elapsedMs >= repeatAt) {
        last = { text, elapsedMs };
        void tell({ type: "leaving", status, elapsedMs }).then(
          (answer) => (isWanted &&= answer === true),
        );
      }
      await new Promise((resolve) => later(resolve, CHECK_MS));
    }
  });
}
