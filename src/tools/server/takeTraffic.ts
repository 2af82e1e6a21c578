// Takes a vendor's request, and answers as its library expects.
import { isRecord, type Json } from "../../support/json.js";
import { decodeRequest, matchVendors, type Batch } from "../traffic/decodeRequest.js";
import { inspector as inspectorSdk } from "../vendors/inspector.js";
import { snowplow } from "../vendors/snowplow/snowplow.js";
import type { Answer, TrafficRequest } from "../vendors/common/Vendor.js";
import { HttpError, readBody, type Exchange } from "./http.js";
import type { LocalInspector } from "./LocalInspector.js";

/** Enough causes to act on, from a batch that is all bad. */
const MAX_LISTED_ERRORS = 20;
const COLLECTOR_PATH = /^\/(i|ice\.png|r\/tp2)$/;

function decode(request: TrafficRequest, path: string): Batch {
  const { method, url } = request;
  if (path === "/r/tp2" && !url.searchParams.get("u")) {
    throw new HttpError(400, "The u parameter, the link's target, is missing.");
  }
  const matches = matchVendors(url, "sure");
  // Some SDKs post to the URL as it was given to them.
  if (path === "/") matches.unshift({ vendor: inspectorSdk, urlMatch: "sure" });
  const isRoute = matches[0].urlMatch === "sure";
  const decoded = decodeRequest(request, matches);
  if (decoded && "error" in decoded) throw decoded.error;
  if (decoded) return decoded;
  if (COLLECTOR_PATH.test(path) && /^(GET|HEAD)$/.test(method)) {
    return { vendor: snowplow, items: [Object.fromEntries(url.searchParams)] };
  }
  if (isRoute || COLLECTOR_PATH.test(path))
    throw new HttpError(405, `This route does not take ${method}.`);
  throw new HttpError(404, "There is no such route.");
}

/** A collector takes every type of event, and so do we; but the sender is told of those unseen. */
function uninspectedIn({ vendor, items }: Batch): string[] {
  const isUnseen = (item: unknown) =>
    isRecord(item) && item.e && !/^(ue|pv|pp|se)$/.test(String(item.e));
  if (vendor !== snowplow) return [];
  return items.flatMap((item, index) =>
    isUnseen(item) ? `item ${index + 1}: "e" must be ue, pv, pp or se` : [],
  );
}

export async function takeTraffic(
  inspector: LocalInspector,
  exchange: Exchange,
  url: URL,
  path: string,
): Promise<Answer> {
  const request = { method: exchange.request.method!, url, body: await readBody(exchange.request) };
  const batch = decode(request, path);
  const inputErrors = inspector.receive(batch);
  // A batch with any good item is a success, or its sender would send those again.
  if (inputErrors.length && inputErrors.length === batch.items.length) {
    throw new HttpError(400, `No event could be read; ${inputErrors[0]}.`);
  }
  if (path === "/r/tp2") {
    // Never a redirect: any site could then send its visitors anywhere through this one.
    const body = `The local Inspector recorded this click. The link leads to:\n\n${exchange.query.u}\n`;
    return { status: 200, type: "text/plain; charset=utf-8", body };
  }

  const answer = batch.vendor.answer(request);
  const byItem = (a: string, b: string) => a.localeCompare(b, "en", { numeric: true });
  const skipped = [...uninspectedIn(batch), ...inputErrors]
    .sort(byItem)
    .slice(0, MAX_LISTED_ERRORS);
  if (!skipped.length || !String(answer.body).startsWith("{")) return answer;
  return {
    ...answer,
    body: JSON.stringify({ ...(JSON.parse(String(answer.body)) as Json), skipped }),
  };
}
