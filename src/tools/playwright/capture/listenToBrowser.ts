// Playwright does not report the requests that a page makes from the moment at which the next page
// begins to replace it, or at which it closes. Sessions of our own with Chromium do.
import type { BrowserContext, CDPSession, Page } from "@playwright/test";
import { attempt } from "../../../support/safely.js";
import { withTimeout } from "./withTimeout.js";

/** The kinds of request that can carry events, apart from images. */
const TYPES = ["Ping", "XHR", "Fetch"] as const;
/** A closing context's last beacons may come just after it has closed. */
const LINGER_MS = 200;
/** A page that is frozen, or that waits for a request of its own, cannot answer. */
const [ATTACH_MS, ENABLE_MS] = [200, 2000];

interface FrameTree {
  frame: { id: string };
  childFrames?: FrameTree[];
}

export interface RawRequest {
  method: string;
  url: string;
  /** With names in lower case. */
  headers: Record<string, string>;
  bytes: Buffer | null;
}

export interface Reply {
  status: number;
  headers: Record<string, string>;
  body: string | Buffer;
}

export interface BrowserListeners {
  includesImages: boolean;
  /** Sees a page's request before any route does. */
  onLeavingPage(request: RawRequest): void;
  /** Sees what is about to reach the network, and may answer it. */
  onNetwork(request: RawRequest): Reply | undefined;
}

const ignore = () => undefined;

function intercept(
  session: CDPSession,
  includesImages: boolean,
  onRequest: (request: RawRequest, frameId: string) => Promise<Reply | void>,
): Promise<unknown> {
  session.on("Fetch.requestPaused", async ({ requestId, frameId, request }) => {
    const parts = request.postDataEntries?.map(({ bytes = "" }) => Buffer.from(bytes, "base64"));
    const headers = Object.fromEntries(
      Object.entries(request.headers).map(([name, value]) => [name.toLowerCase(), value]),
    );
    const bytes = parts ? Buffer.concat(parts) : null;
    const raw = { method: request.method, url: request.url, headers, bytes };
    const reply = await onRequest(raw, frameId).catch(ignore);
    const sending = reply
      ? session.send("Fetch.fulfillRequest", {
          requestId,
          responseCode: reply.status,
          responseHeaders: Object.entries(reply.headers).map(([name, value]) => ({ name, value })),
          body: Buffer.from(reply.body).toString("base64"),
        })
      : session.send("Fetch.continueRequest", { requestId });
    // A request can be cancelled, and the browser closed, at any time.
    await sending.catch(ignore);
  });
  const types = includesImages ? [...TYPES, "Image" as const] : TYPES;
  return session.send("Fetch.enable", {
    patterns: types.map((resourceType) => ({ resourceType })),
  });
}

/** A session with the browser hears all contexts, so it must know which frames are this one's. */
async function trackFrames(context: BrowserContext, browser: CDPSession) {
  const frames = new Set<string>();
  const sessions = new WeakMap<Page, CDPSession>();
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
    sessions.set(page, session);
    session.on("Page.frameAttached", ({ frameId }) => frames.add(frameId));
    await session.send("Page.enable");
    addTree((await session.send("Page.getFrameTree")).frameTree);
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
  return { isOurs, sessions };
}

/**
 * Resolves with `undefined` for a browser without CDP. Otherwise it gives a function to call before a
 * page navigates, which turns on `onLeavingPage` for that page.
 */
export async function listenToBrowser(
  context: BrowserContext,
  { includesImages, onLeavingPage, onNetwork }: BrowserListeners,
): Promise<((page: Page) => Promise<unknown>) | undefined> {
  const browser = await attempt(() => context.browser()?.newBrowserCDPSession())?.catch(ignore);
  if (!browser) return undefined;
  const { isOurs, sessions } = await trackFrames(context, browser);
  context.on("close", () => setTimeout(() => browser.detach().catch(ignore), LINGER_MS).unref());
  await intercept(browser, includesImages, async (request, frameId) =>
    (await isOurs(frameId)) ? onNetwork(request) : undefined,
  );

  // While the next page is being committed, Playwright's route pauses the old page's requests and
  // then neither reports nor continues them. So those never get as far as the network.
  return async (page) => {
    const session = sessions.get(page);
    if (!session) return;
    sessions.delete(page);
    const enabling = intercept(session, includesImages, async (request) => onLeavingPage(request));
    await withTimeout(enabling.catch(ignore), ENABLE_MS);
  };
}
