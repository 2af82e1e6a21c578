// Hands over each of a context's requests once, and answers those of vendors if asked to.
import { createHash } from "node:crypto";
import { attempt } from "../../safely.js";
import { keptBody } from "../traffic/body.js";
import { vendorsAt } from "../traffic/decodeRequest.js";
import type { Answer, TrafficRequest, Vendor } from "../traffic/vendor.js";
import type { BrowserContext, Reply, Request } from "./context.js";
import { watchNetwork, type RawRequest } from "./watchNetwork.js";

/** Any route makes Playwright read the bodies that are Blobs, even one that matches nothing. */
const NO_URL = "avo-inspector://none";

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
  return createHash("sha256")
    .update(url.replace(/^\w+:\/\/[^/]*/, ""))
    .update(bytes ?? "")
    .digest("base64");
}

/** `read` gives the vendor whose request it is, if any. */
export async function listen(
  context: BrowserContext,
  read: (request: TrafficRequest) => Vendor | undefined,
  blocks: boolean,
): Promise<void> {
  const replies = new WeakMap<Request, Reply | undefined>();
  /** The requests that Playwright has shown, and that the browser may yet show again. */
  const shown = new Map<string, number>();

  function take(raw: RawRequest): Reply | undefined {
    const { method, headers, bytes } = raw;
    const url = attempt(() => new URL(raw.url));
    if (!url) return undefined;
    const request = {
      method,
      url,
      body: keptBody(bytes, headers["content-length"], headers["content-type"]),
    };
    const isPreflight = (vendor: Vendor) =>
      method === "OPTIONS" && vendor.ownPaths?.test(url.pathname);
    const vendor = read(request) ?? vendorsAt(url).find(isPreflight);
    return vendor && replyOf(vendor.answer(request), raw);
  }

  function fromPlaywright(request: Request): Reply | undefined {
    if (replies.has(request)) return replies.get(request);
    const raw = {
      method: request.method(),
      url: request.url(),
      headers: request.headers(),
      bytes: request.postDataBuffer(),
    };
    const reply = take(raw);
    const key = reply && !blocks && fingerprintOf(raw);
    if (key) shown.set(key, (shown.get(key) ?? 0) + 1);
    replies.set(request, reply);
    return reply;
  }

  function fromBrowser(raw: RawRequest): Reply | undefined {
    const key = fingerprintOf(raw);
    const count = shown.get(key);
    if (count) return void shown.set(key, count - 1);
    const reply = take(raw);
    return blocks ? reply : undefined;
  }

  context.on("request", fromPlaywright);
  await context.route(blocks ? (url) => vendorsAt(url).length > 0 : NO_URL, (route, request) => {
    const reply = fromPlaywright(request);
    // The page may be gone by now.
    return (reply ? route.fulfill(reply) : route.fallback()).catch(() => undefined);
  });
  await watchNetwork(context, fromBrowser);
}
