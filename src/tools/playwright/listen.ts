// Hands over each of a context's requests once, and answers those of vendors if asked to.
import { attempt } from "../../support/safely.js";
import { keptBody } from "../vendors/common/body.js";
import { matchVendors } from "../traffic/decodeRequest.js";
import { digest } from "../digest.js";
import type { SeenRequest, AnalyticsRequest } from "../traffic/RequestReader.js";
import type { Answer } from "../vendors/common/Vendor.js";
import type { BrowserContext, Reply, Request } from "./context.js";
import type { Blocked } from "./inPage/watchCalls.js";
import { watchNetwork, type RawRequest } from "./watchNetwork.js";

function replyOf({ status, type, body }: Answer, { headers }: RawRequest): Reply {
  const cors = {
    "Access-Control-Allow-Origin": headers.origin ?? "*",
    "Access-Control-Allow-Credentials": "true",
    "Access-Control-Allow-Headers": headers["access-control-request-headers"] ?? "*",
  };
  return { status, body, headers: { "Content-Type": type, ...cors } };
}

/** Without the host, which a test's own route may change. */
function fingerprintOf({ url, bytes }: RawRequest): string {
  return digest(url.replace(/^\w+:\/\/[^/]*/, "")) + digest(bytes ?? "");
}

/** Who told of a request. One that a page makes can be told of by all three. */
type Witness = "page" | "worker" | "browser";

interface Handled {
  reply: Reply;
  taken?: AnalyticsRequest;
}

export interface ListenOptions {
  blocks: boolean;
  /** Gives nothing for a request that is not analytics. */
  read(request: SeenRequest): AnalyticsRequest | undefined;
  beforeNavigation(): Promise<void>;
}

export function listen(context: BrowserContext, { blocks, read, beforeNavigation }: ListenOptions) {
  const handled = new WeakMap<Request, Handled | undefined>();
  /** Equal analytics requests: each that was read, and how many each witness has told of. */
  const seen = new Map<string, { all: Handled[] } & Record<Witness, number>>();

  function take(raw: RawRequest, isForwarded: boolean): Handled | undefined {
    const { method, headers, bytes } = raw;
    const url = attempt(() => new URL(raw.url));
    if (!url) return undefined;
    const body = keptBody(bytes, headers["content-length"], headers["content-type"]);
    const request = { method, url, body, isForwarded };
    const taken = read(request);
    const preflighted =
      method === "OPTIONS" && matchVendors(url).find(({ urlMatch }) => urlMatch === "sure");
    const { vendor } = taken ?? (preflighted || {});
    return vendor && { reply: replyOf(vendor.answer(request), raw), taken };
  }

  function takeOnce(raw: RawRequest, witness: Witness, isForwarded: boolean): Handled | undefined {
    const key = fingerprintOf(raw);
    const equals = seen.get(key) ?? { all: [], page: 0, worker: 0, browser: 0 };
    const found = equals.all[equals[witness]] ?? take(raw, isForwarded);
    if (!found) return undefined;
    equals.all[equals[witness]++] = found;
    seen.set(key, equals);
    return found;
  }

  function fromPlaywright(request: Request): Handled | undefined {
    if (!handled.has(request)) {
      const earlier = request.redirectedFrom();
      const raw = {
        method: request.method(),
        url: request.url(),
        headers: request.headers(),
        bytes: request.postDataBuffer(),
      };
      const isWorkers = !!request.serviceWorker();
      const found = takeOnce(raw, isWorkers ? "worker" : "page", isWorkers || !!earlier);
      handled.set(request, found);
    }
    return handled.get(request);
  }

  context.on("request", fromPlaywright);
  context.on("response", (response) =>
    handled.get(response.request())?.taken?.onStatus(response.status()),
  );
  context.on("requestfailed", (request) => {
    if (/(\b|_)csp\b/i.test(request.failure()?.errorText ?? ""))
      fromPlaywright(request)?.taken?.refuse("CSP");
  });
  // Any request may be a vendor's. A route also makes Playwright read the bodies that are Blobs.
  const routed = context.route("**/*", async (route, request) => {
    const reply = blocks && fromPlaywright(request)?.reply;
    if (request.isNavigationRequest()) await beforeNavigation();
    // The page may be gone by now.
    return (reply ? route.fulfill(reply) : route.fallback()).catch(() => undefined);
  });
  const watched = watchNetwork(context, (raw) => {
    // What Playwright's route answers never gets here, so under `block` this is another request.
    if (blocks) return take(raw, true)?.reply;
    return void takeOnce(raw, "browser", true);
  });

  return {
    ready: Promise.all([routed, watched]),
    isAnalytics: (request: Request) => !!fromPlaywright(request),
    takeBlocked({ blockedUrl: url, method, bytes }: Blocked): void {
      take({ method, url, headers: {}, bytes: Buffer.from(bytes, "latin1") }, false)?.taken?.refuse(
        "CSP",
      );
    },
  };
}
