// Playwright never hears of a request that a page makes as it leaves: Chromium sends it after the
// page is gone. A session with the browser itself does, for all contexts alike.
import { attempt } from "../../../support/safely.js";
import type { BrowserContext, Reply } from "./playwrightTypes.js";

/** The kinds of request that can outlive their page. */
const TYPES = ["Ping", "XHR", "Fetch"];
/** A closing context's last beacons may come just after it has closed. */
const LINGER_MS = 200;

interface Session {
  on<T>(event: string, listener: (parameters: T) => void): void;
  send<T>(method: string, parameters?: object): Promise<T>;
  detach(): Promise<void>;
}

interface FrameTree {
  frame: { id: string };
  childFrames?: FrameTree[];
}

interface Paused {
  requestId: string;
  frameId: string;
  request: {
    method: string;
    url: string;
    headers: Record<string, string>;
    postDataEntries?: { bytes?: string }[];
  };
}

export interface RawRequest {
  method: string;
  url: string;
  /** With names in lower case. */
  headers: Record<string, string>;
  bytes: Buffer | null;
}

const ignore = () => undefined;

/** Returns a function that says whether a frame, past or present, is the context's. */
async function trackFrames(
  context: BrowserContext,
  browser: Session,
): Promise<(frameId: string) => Promise<boolean>> {
  const frames = new Set<string>();
  /** A popup may be gone before a session with it begins. It is a target, as a worker is. */
  const contextOfTarget = new Map<string, string>();
  let contextId: string | undefined;
  let attaching: Promise<unknown> = Promise.resolve();

  function addTree({ frame, childFrames = [] }: FrameTree): void {
    frames.add(frame.id);
    contextId ??= contextOfTarget.get(frame.id);
    childFrames.forEach(addTree);
  }
  async function attach(page: object): Promise<void> {
    const session = (await context.newCDPSession(page)) as Session;
    session.on<{ frameId: string }>("Page.frameAttached", ({ frameId }) => frames.add(frameId));
    await session.send("Page.enable");
    addTree((await session.send<{ frameTree: FrameTree }>("Page.getFrameTree")).frameTree);
  }
  const onPage = (page: object) => {
    const attached = attach(page).catch(ignore);
    // A page that waits for a request of its own cannot answer.
    const givenUp = new Promise((resolve) => setTimeout(resolve, LINGER_MS).unref());
    attaching = Promise.all([attaching, Promise.race([attached, givenUp])]).then(ignore);
  };

  browser.on<{ targetInfo: { targetId: string; browserContextId: string } }>(
    "Target.targetCreated",
    ({ targetInfo }) => contextOfTarget.set(targetInfo.targetId, targetInfo.browserContextId),
  );
  await browser.send("Target.setDiscoverTargets", { discover: true });
  context.on("page", onPage);
  context.pages().forEach(onPage);
  return async (frameId) => {
    await attaching;
    return (
      frames.has(frameId) || (contextId !== undefined && contextOfTarget.get(frameId) === contextId)
    );
  };
}

function toRaw({ method, url, headers, postDataEntries }: Paused["request"]): RawRequest {
  const parts = postDataEntries?.map(({ bytes = "" }) => Buffer.from(bytes, "base64"));
  const lowered = Object.entries(headers).map(
    ([name, value]) => [name.toLowerCase(), value] as const,
  );
  return {
    method,
    url,
    headers: Object.fromEntries(lowered),
    bytes: parts ? Buffer.concat(parts) : null,
  };
}

/**
 * Shows `onRequest` what is about to reach the network, and it may answer. Resolves with `false` for
 * a browser without CDP.
 */
export async function listenToBrowser(
  context: BrowserContext,
  includesImages: boolean,
  onRequest: (request: RawRequest) => Reply | undefined,
): Promise<boolean> {
  const opening = attempt(() => context.browser()?.newBrowserCDPSession());
  const browser = (await opening?.catch(ignore)) as Session | undefined;
  if (!browser) return false;
  const isOurs = await trackFrames(context, browser);

  async function handle({ requestId, frameId, request }: Paused): Promise<unknown> {
    const reply = (await isOurs(frameId)) && onRequest(toRaw(request));
    if (!reply) return browser!.send("Fetch.continueRequest", { requestId });
    return browser!.send("Fetch.fulfillRequest", {
      requestId,
      responseCode: reply.status,
      responseHeaders: Object.entries(reply.headers).map(([name, value]) => ({ name, value })),
      body: Buffer.from(reply.body).toString("base64"),
    });
  }
  // A request can be cancelled, and the browser closed, at any time.
  browser.on<Paused>("Fetch.requestPaused", (paused) => handle(paused).catch(ignore));
  context.on("close", () => setTimeout(() => browser.detach().catch(ignore), LINGER_MS).unref());
  const types = includesImages ? [...TYPES, "Image"] : TYPES;
  await browser.send("Fetch.enable", { patterns: types.map((resourceType) => ({ resourceType })) });
  return true;
}
