// Generated from src/delivery/lease.ts by `npm run sync:lite`. Do not edit.
// Whose is a stored queue? Its writer's until its lease ends, and then any page's to adopt.
import type { AvoStorage } from "./AvoStorageLite.js";

/** A crashed tab's queue is adopted after this long. */
export const LEASE_MS = 55_000;
/** A lease is renewed once this much is left, so a page can stand still for as long and keep it. */
export const LEAST_LEASE_MS = 35_000;
/** A lease that ends later than this was written under a clock that has since been put back. */
const LONGEST_LEASE_MS = 58_000;

export const LEDGER_KEY = "AvoInspectorAdoptions";

/**
 * Tells why a stored queue has vanished. An app that clears storage takes the ledger with it, and
 * the next one has another `since`. A page that adopts a queue leaves it, and adds to `count`.
 */
export interface Ledger {
  since: number;
  count: number;
}

/** Leases are shared between pages, so they go by the date. */
export function isLeased(leaseEnd: number): boolean {
  const left = leaseEnd - Date.now();
  return left > 0 && left < LONGEST_LEASE_MS;
}

/** Begins a ledger if there is none. */
export function readLedger(storage: AvoStorage): Ledger {
  let ledger = storage.getItem<Ledger>(LEDGER_KEY);
  if (!ledger) storage.setItem(LEDGER_KEY, (ledger = { since: Date.now(), count: 0 }));
  return ledger;
}

export function noteAdoption(storage: AvoStorage): void {
  const { since, count } = readLedger(storage);
  storage.setItem(LEDGER_KEY, { since, count: count + 1 });
}

/** Whether another page has a vanished queue, given the ledger and lease that it was saved with. */
export function wasAdopted(storage: AvoStorage, before: Ledger, leaseEnd: number): boolean {
  const { since, count } = readLedger(storage);
  // Earlier releases adopt without counting.
  return since === before.since && (count !== before.count || !isLeased(leaseEnd));
}
