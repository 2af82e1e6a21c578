// Adds what a request as a whole says to each of its events.
import { recordIn } from "../../support/json.js";
import { attempt } from "../../support/safely.js";
import type { Envelope, Sizes } from "../vendors/common/event.js";
import type { TrafficRequest, Vendor } from "../vendors/common/Vendor.js";

export interface Batch {
  vendor: Vendor;
  items: unknown[];
  /** As parsed. */
  body?: unknown;
  request?: TrafficRequest;
}

function sizesOf({ vendor, items, request }: Batch): Sizes {
  const isUpload = vendor.limits?.bulkPath?.test(request?.url.pathname ?? "");
  const isKnown = request?.method === "POST" && !isUpload;
  return { requestBytes: isKnown ? request.body?.length : 0, requestEvents: items.length };
}

/** Returns a function that adds it to the envelope of one item's event. */
export function describeBatch(batch: Batch): (envelope: Envelope, item: unknown) => void {
  const { vendor, request } = batch;
  const { destination, shortestId } = vendor.readBatchFields?.(recordIn(batch.body), request) ?? {};
  const shared = vendor.limits?.requestBytes && sizesOf(batch);

  return (envelope, item) => {
    // The event may be another vendor's, with higher limits, so the audit compares the sizes again.
    const { limits } = vendor;
    envelope.destination ??= destination;
    if (shortestId !== undefined) envelope.shortestId = shortestId;
    const eventBytes = limits?.eventBytes && attempt(() => Buffer.byteLength(JSON.stringify(item)));
    const passed = Object.entries({ ...shared, eventBytes }).filter(
      ([name, size]) => size! > (limits?.[name as keyof Sizes]?.[0] ?? Infinity),
    );
    if (passed.length) envelope.sizes = Object.fromEntries(passed);
  };
}
