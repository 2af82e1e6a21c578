// Reads each request of a context once, and answers those to vendors if it is asked to.
import type { BrowserContext, Frame, Page, Request, Response } from "@playwright/test";
import { attempt, ignore } from "../../../support/safely.js";
import { digest } from "../../hashOf.js";
import { matchVendors } from "../../traffic/decodeRequest.js";
import type { AnalyticsRequest, SeenRequest } from "../../traffic/SeenRequest.js";
import { keptBody } from "../../vendors/common/body.js";
import type { Answer, TrafficRequest } from "../../vendors/common/Vendor.js";
import type { ScriptRequest } from "./inPage/messages.js";
import { listenToBrowser, type RawRequest, type Reply } from "./listenToBrowser.js";
import { neverMuted } from "./muteListeners.js";

export interface RequestLog {
  /** Returns `undefined` for a request that is not analytics. */
  read(request: SeenRequest): AnalyticsRequest | undefined;
  /** Whether it has events, or loads a library's code or settings. Nothing is recorded. */
  isForVendor(request: TrafficRequest): boolean;
}

export interface ListenOptions extends Pick<SeenRequest, "sinkFor"> {
  blocks: boolean;
  log(): RequestLog;
  onUnloadRequest(): void;
  beforeNavigation(frame: Frame): Promise<void>;
}

export type RequestListener = ReturnType<typeof listenToRequests>;

/** Who reported a request. Each of them may report the same one. */
type Reporter = "page" | "worker" | "leavingPage" | "network" | "script";

interface Handled {
  reply: Reply;
  analytics?: AnalyticsRequest;
}

/** Some hits load a script, whose failure the library would take for a lost hit. */
const EMPTY_SCRIPT: Answer = { status: 200, type: "text/javascript", body: "" };

function replyOf(answer: Answer, { headers, type: kind }: RawRequest): Reply {
  const { status, type, body } = kind === "script" ? EMPTY_SCRIPT : answer;
  const cors = {
    "Access-Control-Allow-Origin": headers.origin ?? "*",
    "Access-Control-Allow-Credentials": "true",
    "Access-Control-Allow-Headers": headers["access-control-request-headers"] ?? "*",
  };
  return { status, body, headers: { "Content-Type": type, ...cors } };
}

/** It leaves out the host, which a test's own route may change. */
function fingerprintOf({ url, bytes }: RawRequest): string {
  return digest(url.replace(/^\w+:\/\/[^/]*/, "")) + digest(bytes ?? "");
}

function parse({
  method,
  url: text,
  headers,
  bytes,
  type,
  page,
}: RawRequest): TrafficRequest | undefined {
  const body = keptBody(bytes, headers["content-length"], headers["content-type"]);
  return attempt(() => ({
    method,
    url: new URL(text),
    body,
    authorization: headers.authorization,
    type,
    page: page ?? headers.referer ?? headers.origin,
  }));
}

const rawOf = (request: Request): RawRequest => ({
  method: request.method(),
  url: request.url(),
  headers: request.headers(),
  bytes: request.postDataBuffer(),
  type: request.resourceType(),
  page: attempt(() => request.frame().page().url()),
});

export const isRefusedByCsp = (request: Request) =>
  /(\b|_)csp\b/i.test(request.failure()?.errorText ?? "");

export function listenToRequests(context: BrowserContext, options: ListenOptions) {
  const { blocks, log, sinkFor } = options;
  const handled = new WeakMap<Request, Handled | undefined>();
  /** For equal analytics requests: each that was read, and how many each reporter has reported. */
  const seen = new Map<string, { all: Handled[] } & Partial<Record<Reporter, number>>>();

  function read(raw: RawRequest, isForwarded: boolean): Handled | undefined {
    const request = parse(raw);
    if (!request) return undefined;
    const analytics = log().read({ ...request, isForwarded, sinkFor });
    const vendor = analytics?.vendor ?? vendorOfPreflight(request);
    return vendor && { reply: replyOf(vendor.answer(request), raw), analytics };
  }

  function readOnce(raw: RawRequest, reporter: Reporter, isForwarded: boolean) {
    const key = fingerprintOf(raw);
    const equals = seen.get(key) ?? { all: [] };
    const index = equals[reporter] ?? 0;
    const found = equals.all[index] ?? read(raw, isForwarded);
    if (!found) return undefined;
    const isUnreported = isForwarded && index >= (equals.page ?? 0);
    if (isUnreported && found.analytics) options.onUnloadRequest();
    equals.all[index] = found;
    seen.set(key, Object.assign(equals, { [reporter]: index + 1 }));
    return found;
  }

  function fromPlaywright(request: Request): Handled | undefined {
    if (!handled.has(request)) {
      const isWorkers = !!request.serviceWorker();
      const isForwarded = isWorkers || !!request.redirectedFrom();
      handled.set(request, readOnce(rawOf(request), isWorkers ? "worker" : "page", isForwarded));
    }
    return handled.get(request);
  }

  function isForVendor(raw: RawRequest): boolean {
    const request = parse(raw);
    return !!request && (log().isForVendor(request) || !!vendorOfPreflight(request));
  }

  function onResponse(response: Response): void {
    handled.get(response.request())?.analytics?.onStatus(response.status());
  }

  function onFailed(request: Request): void {
    if (isRefusedByCsp(request)) fromPlaywright(request)?.analytics?.refuse("CSP");
  }

  context.on("request", neverMuted(fromPlaywright)).on("response", neverMuted(onResponse));
  context.on("requestfailed", neverMuted(onFailed));
  // Any request may be a vendor's. A route also makes Playwright read the bodies that are Blobs.
  const routed = context.route("**/*", async (route, request) => {
    const reply = blocks && fromPlaywright(request)?.reply;
    // It will not get as far as the network, so an equal request that does is another one.
    if (reply) readOnce(rawOf(request), "network", false);
    // A popup's first request has no frame yet.
    const frame = request.isNavigationRequest() && attempt(() => request.frame());
    if (frame) await options.beforeNavigation(frame);
    // The page may be gone by now.
    return (reply ? route.fulfill(reply) : route.fallback()).catch(ignore);
  });
  const cdp = listenToBrowser(context, {
    onLeavingPage: (raw) => void readOnce(raw, "leavingPage", false),
    beforeNavigation: (page) => options.beforeNavigation(page.mainFrame()),
    onNetwork(raw) {
      const found = readOnce(raw, "network", true);
      return blocks ? found?.reply : undefined;
    },
  });

  return {
    hasCdp: routed.then(() => cdp).then(Boolean),
    watchLeaving: async (page: Page) => (await cdp)?.(page),
    isAnalytics: (request: Request) => !!fromPlaywright(request),
    isForVendor: (request: Request) => isForVendor(rawOf(request)),

    /** Returns whether the request is for a vendor. */
    takeFromScript(type: string, { url, method, bytes }: ScriptRequest): boolean {
      const headers: RawRequest["headers"] = bytes === undefined ? { "content-length": "1" } : {};
      const raw = { method, url, headers, bytes: Buffer.from(bytes ?? "", "latin1") };
      if (type === "unreported") readOnce(raw, "script", true);
      if (type === "blockedByCsp") read(raw, false)?.analytics?.refuse("CSP");
      return isForVendor(raw);
    },
  };
}

function vendorOfPreflight({ method, url }: TrafficRequest) {
  if (method !== "OPTIONS") return undefined;
  return matchVendors(url).find(({ urlMatch }) => urlMatch === "sure")?.vendor;
}
