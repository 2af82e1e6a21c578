// Playwright does not report the requests that a page makes from the moment at which the next page
// begins to replace it, or at which it closes. Sessions of our own with Chromium do.
import type { BrowserContext, CDPSession, Page } from "@playwright/test";
import { waitAtMost } from "../../../delivery/timers.js";
import { attempt, ignore } from "../../../support/safely.js";
import { trackFrames } from "./trackFrames.js";
import { withoutSteps } from "./withoutSteps.js";

type ResourceType = "Document" | "Fetch" | "Image" | "Ping" | "XHR";

/** The kinds of request that can carry events. */
const TYPES: ResourceType[] = ["Ping", "XHR", "Fetch", "Image"];
/** A closing context's last beacons may come just after it has closed. */
const LINGER_MS = 200;
/** A page that is frozen cannot answer. */
const ENABLE_MS = 2000;

export interface RawRequest {
  method: string;
  url: string;
  /** With names in lower case. */
  headers: Record<string, string>;
  bytes: Buffer | null;
  type?: string;
  page?: string;
}

export interface Reply {
  status: number;
  headers: Record<string, string>;
  body: string | Buffer;
}

export interface BrowserListeners {
  /** Can delay a page's navigation, before any route of the test's own gets it. */
  beforeNavigation(page: Page): Promise<void>;
  /** Sees a page's request before any route does. */
  onLeavingPage(request: RawRequest): void;
  /** Sees what is about to reach the network, and may answer it. */
  onNetwork(request: RawRequest): Reply | undefined;
}

function intercept(session: CDPSession, types: ResourceType[]): Promise<unknown> {
  return session.send("Fetch.enable", {
    patterns: types.map((resourceType) => ({ resourceType })),
  });
}

function onIntercepted(
  session: CDPSession,
  onRequest: (request: RawRequest, frameId: string, type: string) => Promise<Reply | void>,
): void {
  session.on("Fetch.requestPaused", async ({ requestId, frameId, request, resourceType }) => {
    const parts = request.postDataEntries?.map(({ bytes = "" }) => Buffer.from(bytes, "base64"));
    const headers = Object.fromEntries(
      Object.entries(request.headers).map(([name, value]) => [name.toLowerCase(), value]),
    );
    const bytes = parts ? Buffer.concat(parts) : null;
    const raw = {
      method: request.method,
      url: request.url,
      headers,
      bytes,
      type: resourceType.toLowerCase(),
    };
    const reply = await onRequest(raw, frameId, resourceType).catch(ignore);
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
}

/**
 * Resolves with `undefined` for a browser without CDP. Otherwise it gives a function to call before a
 * page navigates, which turns on `onLeavingPage` for that page.
 */
export async function listenToBrowser(
  context: BrowserContext,
  { beforeNavigation, onLeavingPage, onNetwork }: BrowserListeners,
) {
  const browser = await attempt(() => context.browser()?.newBrowserCDPSession())?.catch(ignore);
  if (!browser) return undefined;
  const sessions = new WeakMap<Page, CDPSession>();
  // A newer session intercepts a request before an older one, such as Playwright's, does.
  const isOurs = trackFrames(context, browser, (page, session, mainFrameId) => {
    sessions.set(page, session);
    // With `reuseContext` the page and this session live on, but nobody could continue its requests.
    page.on("close", () => withoutSteps(page, () => session.send("Fetch.disable")).catch(ignore));
    onIntercepted(session, async (request, frameId, type) => {
      if (type !== "Document") onLeavingPage(request);
      else if (frameId === mainFrameId) await beforeNavigation(page);
    });
    return intercept(session, ["Document"]);
  });
  context.on("close", () => setTimeout(() => browser.detach().catch(ignore), LINGER_MS).unref());
  onIntercepted(browser, async (request, frameId) =>
    (await isOurs(frameId)) ? onNetwork(request) : undefined,
  );
  await intercept(browser, TYPES);

  // While the next page is being committed, Playwright's route pauses the old page's requests and
  // then neither reports nor continues them. So those never get as far as the network.
  return async (page: Page) => {
    const session = sessions.get(page);
    if (!session) return;
    sessions.delete(page);
    await waitAtMost(ENABLE_MS, intercept(session, ["Document", ...TYPES]).catch(ignore));
  };
}
