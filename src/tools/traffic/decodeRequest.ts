// Recognises a request by its content. The URL decides how much evidence that needs.
import { isRecord } from "../../support/json.js";
import { InputError } from "../InputError.js";
import { BodyError, MAX_REQUEST_EVENTS, parseBody, tooManyEvents } from "../vendors/common/body.js";
import { withCall } from "../vendors/common/calls.js";
import type { TrafficEvent } from "../vendors/common/event.js";
import type { TrafficRequest, UrlMatch, Vendor } from "../vendors/common/Vendor.js";
import { otherTrackerOf } from "../vendors/otherTrackers.js";
import { VENDORS } from "../vendors/registry.js";
import { describeBatch, type Batch } from "./describeBatch.js";

/** How much of a body that cannot be parsed is searched for a vendor's marks. */
const MARKED_LENGTH = 10_000;
const RANKS = { sure: 0, path: 1, none: 2 };

/** A request that cannot be read, and that is a vendor's or has a path like one's. */
export interface Unreadable {
  vendor: Vendor;
  error: BodyError;
  isSure: boolean;
}

/** Every vendor with how well the URL matches it, best match first. */
export type VendorMatches = { vendor: Vendor; urlMatch: UrlMatch }[];

/** `atPath` is how much a vendor's default path counts. At our own server, the path is proof. */
export function matchVendors(url: URL, atPath: UrlMatch = "path"): VendorMatches {
  const path = url.pathname.replace(/\/$/, "");
  const all = VENDORS.map((vendor): VendorMatches[number] => {
    const isAtPath = !!vendor.paths?.test(path);
    return { vendor, urlMatch: vendor.owns?.(url, isAtPath) ? "sure" : isAtPath ? atPath : "none" };
  });
  return all.sort((a, b) => RANKS[a.urlMatch] - RANKS[b.urlMatch]);
}

/** The batch of the first vendor that recognises a parsed body. */
export function batchOf(body: unknown, matches: VendorMatches): Batch | undefined {
  for (const { vendor, urlMatch } of matches) {
    const items = vendor.itemsOf?.(body, urlMatch);
    if (items) return { vendor, items, body };
  }
  return undefined;
}

/** Throws a BodyError if no vendor recognises the body. */
function findBatch(request: TrafficRequest, matches: VendorMatches): Batch | undefined {
  const { method, url } = request;
  if (!/^(GET|HEAD|POST)$/.test(method)) return undefined;
  // What is only a copy for one vendor may be a hit for another.
  let empty: Batch | undefined;
  for (const { vendor, urlMatch } of matches) {
    const items = vendor.itemsOfRequest?.(request, urlMatch);
    if (items?.length) return { vendor, items };
    if (items) empty = { vendor, items };
  }
  if (empty) return empty;
  const data = url.searchParams.get("data");
  if (method !== "POST" && !data) return undefined;
  const parsed = parseBody(method === "POST" ? request.body : Buffer.alloc(0), data);
  const batch = batchOf(parsed, matches);
  if (batch) return { ...batch, request };
  const shape = matches[0].vendor.shape ?? "a batch of events";
  throw new BodyError(`the body must be ${shape}`, "malformed", "");
}

function blame(error: BodyError, matches: VendorMatches): Unreadable | undefined {
  const [{ vendor, urlMatch }] = matches;
  const head = error.text?.slice(0, MARKED_LENGTH) ?? "";
  if (urlMatch === "sure") return { vendor, error, isSure: true };
  // Marks count only in JSON, because a page's source or a log may contain any word.
  const marked = /^[{[]/.test(head) && matches.find((each) => each.vendor.marks?.test(head));
  if (marked) return { vendor: marked.vendor, error, isSure: true };
  // A body that can be decoded and has no vendor's marks is not analytics.
  if (urlMatch === "none" || error.text !== undefined) return undefined;
  return { vendor, error, isSure: error.kind === "corrupted" };
}

function decodeForVendor(
  request: TrafficRequest,
  matches: VendorMatches,
): Batch | Unreadable | undefined {
  try {
    const batch = findBatch(request, matches);
    if (!batch || batch.items.length <= MAX_REQUEST_EVENTS) return batch;
    return { vendor: batch.vendor, error: tooManyEvents(), isSure: true };
  } catch (error) {
    if (error instanceof BodyError) return blame(error, matches);
    throw error;
  }
}

/** Returns `undefined` for a request that is not analytics. */
export function decodeRequest(
  request: TrafficRequest,
  matches = matchVendors(request.url),
): Batch | Unreadable | undefined {
  const decoded = decodeForVendor(request, matches);
  if (decoded && (!("error" in decoded) || decoded.isSure)) return decoded;
  const vendor = otherTrackerOf(request);
  return vendor ? { vendor, items: [{ url: request.url }] } : decoded;
}

/** An item's event and the call in it. Throws an InputError if the item is malformed. */
export function readItem(vendor: Vendor, item: unknown): TrafficEvent[] {
  // The stored queue of 3.x can contain null items.
  if (item === null) return [];
  if (!isRecord(item)) throw new InputError("an event must be an object");
  const found = vendor.read(item);
  if (!found) return [];
  found.source ??= vendor.source;
  return withCall(found as TrafficEvent, found.call);
}

/** One bad item does not hide the others. */
export function readBatch(
  batch: Batch,
  onEvent: (event: TrafficEvent) => void,
  onInputError: (reason: string) => void,
): void {
  const describe = describeBatch(batch);
  batch.items.forEach((item, index) => {
    try {
      const events = readItem(batch.vendor, item);
      if (events[0]?.envelope) describe(events[0].envelope, item);
      events.forEach((event) => onEvent(event));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      onInputError(`item ${index + 1}: ${error.message}`);
    }
  });
}
