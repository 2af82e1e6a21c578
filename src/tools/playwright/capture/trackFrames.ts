import type { BrowserContext, CDPSession, Page } from "@playwright/test";
import { ignore } from "../../ignore.js";
import { withTimeout } from "./withTimeout.js";

/** A page that waits for a request of its own cannot answer. */
const ATTACH_MS = 200;

interface FrameTree {
  frame: { id: string };
  childFrames?: FrameTree[];
}

/**
 * A session with the browser hears all contexts. This opens a session with each page, and returns a
 * function that says whether a frame, past or present, is this context's.
 */
export async function trackFrames(
  context: BrowserContext,
  browser: CDPSession,
  onAttached: (page: Page, session: CDPSession, mainFrameId: string) => unknown,
) {
  const frames = new Set<string>();
  /** A popup may be gone before a session with it begins. It is a target, as a worker is. */
  const contextOfTarget = new Map<string, string | undefined>();
  let contextId: string | undefined;
  let attaching: Promise<unknown> = Promise.resolve();

  function addTree({ frame, childFrames = [] }: FrameTree): void {
    frames.add(frame.id);
    contextId ??= contextOfTarget.get(frame.id);
    childFrames.forEach(addTree);
  }
  async function attach(page: Page): Promise<void> {
    const session = await context.newCDPSession(page);
    session.on("Page.frameAttached", ({ frameId }) => frames.add(frameId));
    await session.send("Page.enable");
    const { frameTree } = await session.send("Page.getFrameTree");
    addTree(frameTree);
    await onAttached(page, session, frameTree.frame.id);
  }
  function onPage(page: Page): void {
    const attached = withTimeout(attach(page).catch(ignore), ATTACH_MS);
    attaching = Promise.all([attaching, attached]).then(ignore);
  }
  async function isOurs(frameId: string): Promise<boolean> {
    await attaching;
    return frames.has(frameId) || (!!contextId && contextOfTarget.get(frameId) === contextId);
  }

  browser.on("Target.targetCreated", ({ targetInfo }) =>
    contextOfTarget.set(targetInfo.targetId, targetInfo.browserContextId),
  );
  await browser.send("Target.setDiscoverTargets", { discover: true });
  context.on("page", onPage).pages().forEach(onPage);
  return isOurs;
}
