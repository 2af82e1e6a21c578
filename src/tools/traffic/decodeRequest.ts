// A request is known by its path and the shape of its body, never by its host.
import { isRecord } from "../../json.js";
import { InputError } from "../InputError.js";
import { BodyError, parseBody } from "./body.js";
import type { TrafficEvent, TrafficRequest, Vendor } from "./vendor.js";
import { VENDORS } from "./vendors.js";

export interface Batch {
  vendor: Vendor;
  items: unknown[];
}

/** A request that is, or may well be, a vendor's, and cannot be read. */
export class UnreadableRequest extends InputError {
  constructor(
    readonly vendor: Vendor,
    message: string,
  ) {
    super(message);
  }
}

const pathOf = (url: URL) => url.pathname.replace(/\/$/, "");

export function vendorsAt(url: URL): Vendor[] {
  return VENDORS.filter((vendor) => vendor.paths.test(pathOf(url)));
}

/** An app's own API may have such a path as `/batch`, and bodies that are none of our business. */
export function ownerOf(url: URL, vendors: Vendor[], { text }: BodyError): Vendor | undefined {
  const isLikely = (vendor: Vendor) =>
    text === undefined ? vendor.source !== "snowplow" : vendor.marks?.test(text);
  return vendors.find((vendor) => vendor.ownPaths?.test(pathOf(url))) ?? vendors.find(isLikely);
}

/** For the first vendor whose shape a parsed body has. */
export function batchOf(body: unknown, vendors: Vendor[]): Batch | undefined {
  for (const vendor of vendors) {
    const items = vendor.itemsOf(body);
    if (items) return { vendor, items };
  }
  return undefined;
}

/** Throws a BodyError if the body is none of these vendors'. */
export function findBatch(request: TrafficRequest, vendors: Vendor[]): Batch | undefined {
  const { method, url } = request;
  if (!vendors.length || !/^(GET|HEAD|POST)$/.test(method)) return undefined;
  for (const vendor of vendors) {
    const items = vendor.itemsOfRequest?.(request);
    if (items) return { vendor, items };
  }
  const data = url.searchParams.get("data");
  if (method !== "POST" && !data) return undefined;
  const parsed = parseBody(method === "POST" ? request.body : Buffer.alloc(0), data);
  const batch = batchOf(parsed, vendors);
  if (batch) return batch;
  throw new BodyError(`the body must be ${vendors[0].shape ?? "a batch of events"}`, "");
}

/** Gives nothing for a request that is not analytics. Throws an UnreadableRequest. */
export function decodeRequest(request: TrafficRequest): Batch | undefined {
  const vendors = vendorsAt(request.url);
  try {
    return findBatch(request, vendors);
  } catch (error) {
    if (!(error instanceof BodyError)) throw error;
    const owner = ownerOf(request.url, vendors, error);
    if (owner) throw new UnreadableRequest(owner, error.message);
    return undefined;
  }
}

/** Gives nothing for what is no event, such as an `identify`. Throws an InputError. */
export function readItem(vendor: Vendor, item: unknown): TrafficEvent | undefined {
  // 3.x's stored queue has these.
  if (item === null) return undefined;
  if (!isRecord(item)) throw new InputError("an event must be an object");
  const event = vendor.read(item) as TrafficEvent | undefined;
  if (event) event.source = vendor.source;
  return event;
}

/** One bad item does not hide the others. */
export function readBatch(
  { vendor, items }: Batch,
  onEvent: (event: TrafficEvent) => void,
  onProblem: (problem: string) => void,
): void {
  items.forEach((item, index) => {
    try {
      const event = readItem(vendor, item);
      if (event) onEvent(event);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      onProblem(`item ${index + 1}: ${error.message}`);
    }
  });
}
