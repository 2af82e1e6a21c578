// What was read: each vendor with its accounts and events, and the trackers that were not checked.
import type { TrafficEvent } from "../vendors/common/event.js";
import type { Tracker } from "../vendors/common/Vendor.js";
import { trackerOf } from "../vendors/registry.js";

/** An app that puts ids into names has unlimited names. */
const [MAX_NAMES, MAX_ACCOUNTS, MAX_NAME_LENGTH] = [1000, 100, 200];

export interface VendorInventory {
  accounts: Set<string>;
  counts: Map<string, number>;
}

export class Inventory {
  readonly vendors = new Map<Tracker, VendorInventory>();
  /** The pixels that were present, but are checked only if that is asked for. */
  readonly unchecked = new Set<Tracker>();
  /** The names of the trackers that were present, but cannot be checked. */
  readonly unread = new Set<string>();

  add(event: TrafficEvent): void {
    const vendor = trackerOf(event);
    // An Inspector SDK's events and plain ones are not a site's traffic.
    if (!vendor || event.sent) return;
    let found = this.vendors.get(vendor);
    if (!found) this.vendors.set(vendor, (found = { accounts: new Set(), counts: new Map() }));
    const { accounts, counts } = found;
    const account = event.envelope?.destination;
    const isPublic = typeof account === "string" && vendor.publicAccount?.test(account);
    // A recording has only a hash of the account.
    if (isPublic && !event.isRecorded && accounts.size < MAX_ACCOUNTS) accounts.add(account);
    const name = event.eventName.slice(0, MAX_NAME_LENGTH);
    const count = counts.get(name);
    if (count || counts.size < MAX_NAMES) counts.set(name, (count ?? 0) + 1);
  }
}
