// What was read: each vendor with its accounts and events, and the trackers that were not checked.
import { listSome } from "../../text.js";
import { COPY, type TrafficEvent } from "../../vendors/common/event.js";
import type { Vendor } from "../../vendors/common/Vendor.js";
import { vendorOf } from "../../vendors/registry.js";
import { maskName } from "../personalData/maskPath.js";

/** An app that puts ids into names has unlimited names. */
const [MAX_NAMES, MAX_ACCOUNTS, MAX_NAME_LENGTH] = [1000, 100, 200];

export interface VendorInventory {
  accounts: Set<string>;
  counts: Map<string, number>;
}

export class Inventory {
  readonly vendors = new Map<Vendor, VendorInventory>();
  /** The trackers that got hits which were not read. */
  readonly unread = new Set<Vendor>();

  add(event: TrafficEvent): void {
    const vendor = vendorOf(event.source);
    // An Inspector SDK's events and plain ones are not a site's traffic.
    if (!vendor || event.sent || event.kind === "call") return;
    if (event.kind === "unread")
      return void (vendor.hits && event.eventName !== COPY && this.unread.add(vendor));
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

  /** Sentences to follow one that says that there were no events, or "". */
  get note(): string {
    const names = Array.from(this.vendors).flatMap(([{ label }, { counts }]) =>
      Array.from(counts, ([name, count]) => `${label}'s ${maskName(name)} (${count}×)`),
    );
    const unread = Array.from(this.unread, ({ label }) => label).sort();
    const skipped = ` Automatic events and pixels' hits count only if the plan lists them. These were skipped: ${listSome(names.sort())}.`;
    return (
      (names.length ? skipped : "") +
      (unread.length ? ` Hits to ${listSome(unread)} were not read.` : "")
    );
  }
}
