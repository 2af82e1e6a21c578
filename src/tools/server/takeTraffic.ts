// Takes a vendor's request, and answers as its library expects.
import type { Json } from "../../support/json.js";
import { decodeRequest, matchVendors } from "../traffic/decodeRequest.js";
import type { Batch } from "../traffic/describeBatch.js";
import type { Answer, TrafficRequest } from "../vendors/common/Vendor.js";
import { inspector as inspectorSdk } from "../vendors/inspector.js";
import { VENDORS } from "../vendors/registry.js";
import { HttpError, readBody, type Exchange } from "./http.js";
import type { LocalInspector } from "./LocalInspector.js";

/** Enough causes to act on, from a batch that is all bad. */
const MAX_LISTED_ERRORS = 20;

function decode(request: TrafficRequest, path: string): Batch {
  const { method, url } = request;
  const imitated = VENDORS.find(({ collector }) => collector?.pixelPaths.test(path));
  const refusal = imitated?.collector!.whyRefused(path, url.searchParams);
  if (refusal) throw new HttpError(400, refusal);
  const matches = matchVendors(url, "sure");
  // Some Inspector SDKs post to the URL exactly as it was given, without adding a path.
  if (path === "/" && matches[0].urlMatch !== "sure")
    matches.unshift({ vendor: inspectorSdk, urlMatch: "sure" });
  const isRoute = matches[0].urlMatch === "sure";
  const decoded = decodeRequest(request, matches);
  if (decoded && "error" in decoded) throw decoded.error;
  if (decoded) return decoded;
  if (imitated && /^(GET|HEAD)$/.test(method)) {
    return { vendor: imitated, items: [Object.fromEntries(url.searchParams)] };
  }
  if (isRoute || imitated) throw new HttpError(405, `This route does not take ${method}.`);
  throw new HttpError(404, "There is no such route.");
}

/** The sender is told of the items that were accepted but not inspected. */
function uninspectedIn({ vendor, items }: Batch): string[] {
  return items.flatMap((item, index) => {
    const reason = vendor.collector?.whyUninspected(item);
    return reason ? `item ${index + 1}: ${reason}` : [];
  });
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
  const answer =
    batch.vendor.collector?.answerAt(path, url.searchParams) ?? batch.vendor.answer(request);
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
