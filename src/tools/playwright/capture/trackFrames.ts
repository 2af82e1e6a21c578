import type { BrowserContext, CDPSession, Page } from "@playwright/test";
import { waitAtMost } from "../../../delivery/timers.js";
import { ignore } from "../../../support/safely.js";

/** A page that waits for a request of its own cannot answer. */
const ANSWER_MS = 200;

interface FrameTree {
  frame: { id: string };
  childFrames?: FrameTree[];
}

/**
 * A session with the browser hears all contexts. This opens a session with each page, and returns a
 * function that says whether a frame, past or present, is this context's.
 */
export function trackFrames(
  context: BrowserContext,
  browser: CDPSession,
  onAttached: (page: Page, session: CDPSession, mainFrameId: string) => unknown,
) {
  const frames = new Set<string>();
  let contextId: string | undefined;
  let learning: Promise<unknown> = Promise.resolve();

  function learn(work: Promise<unknown>): void {
    learning = Promise.all([learning, waitAtMost(ANSWER_MS, work.catch(ignore))]).then(ignore);
  }
  function addTree({ frame, childFrames = [] }: FrameTree): void {
    frames.add(frame.id);
    childFrames.forEach(addTree);
  }
  async function watchChildFrames(session: CDPSession): Promise<void> {
    session.on("Page.frameAttached", ({ frameId }) => frames.add(frameId));
    const [, tree] = await Promise.all([
      session.send("Page.enable"),
      session.send("Page.getFrameTree"),
    ]);
    addTree(tree.frameTree);
  }
  async function attach(page: Page): Promise<void> {
    const session = await context.newCDPSession(page);
    // Watching costs time in each navigation, so it starts with the page's first child frame.
    const watch = () => learn(watchChildFrames(session));
    if (page.frames().length > 1) watch();
    else page.once("frameattached", watch);
    // A page's main frame has the id of its target.
    const { targetInfo } = await session.send("Target.getTargetInfo");
    frames.add(targetInfo.targetId);
    contextId = targetInfo.browserContextId;
    await onAttached(page, session, targetInfo.targetId);
  }
  const onPage = (page: Page) => learn(attach(page));
  context.on("page", onPage).pages().forEach(onPage);

  return async (frameId: string): Promise<boolean> => {
    // Attaching to a page can start more work, which is to list its child frames.
    let awaited;
    do {
      awaited = learning;
      await awaited;
    } while (awaited !== learning);
    if (frames.has(frameId)) return true;
    // A worker is a target too, and so is a popup that Playwright has not announced yet.
    const found = await browser.send("Target.getTargetInfo", { targetId: frameId }).catch(ignore);
    return !!contextId && found?.targetInfo.browserContextId === contextId;
  };
}
