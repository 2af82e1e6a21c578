import { hashOf } from "../../hashOf.js";
import { textOfId } from "../../vendors/common/limits.js";
import { Recent } from "../../Recent.js";
import { PURCHASE, virtualPathOf, type Audited, type Check } from "./check.js";
import { sameAction, streamOf } from "./sameAction.js";

const REMEMBERED = 25_000;

const samePage: Check["start"] = () => {
  const lasts = new Recent<Map<string, number>>(REMEMBERED);
  return (event) => {
    const { view, pageLoad, url, title, isStorageDenied } = event.envelope;
    if (view === undefined || !pageLoad || !url || event.envelope.mayBeRevisit) return [];
    const key = `${streamOf(event)} ${pageLoad}`;
    const last = lasts.get(key);
    // An app may use any property to distinguish its virtual pages.
    const parts = Object.entries({
      ...event.content,
      "": [view, url, virtualPathOf(event.envelope), title, isStorageDenied],
    });
    const page = new Map(parts.map(([name, value]) => [name, hashOf(value)]));
    lasts.set(key, page);
    if (!last || Array.from(page).some(([name, hash]) => (last.get(name) ?? hash) !== hash))
      return [];
    const message =
      "One page was viewed twice in a row in one page load, so its views count double. Send the library's automatic page view or your own, not both, and load the tag once.";
    return [{ propertyName: "", message }];
  };
};

function transactionOf({ vendor, eventName, values }: Audited): string | undefined {
  const isUsual = PURCHASE.test(eventName);
  return textOfId(isUsual ? values.transaction_id : vendor?.transactionIdOf?.(eventName, values));
}

const samePurchase: Check["start"] = () => {
  const bought = new Recent<true>(REMEMBERED);
  return (event) => {
    const id = event.vendor && transactionOf(event);
    // Each test may get the same order from a mock.
    const { host, destination, context, visitor } = event.envelope;
    if (!id || !visitor) return [];
    const key = `${hashOf([event.vendor!.source, event.eventName, host, destination, context])} ${id.slice(0, 200)}`;
    const wasBought = bought.get(key);
    bought.set(key, true);
    const message =
      'One "transaction_id" was bought twice, so revenue counts double or an order is lost. Track a purchase once, and not again when its page is reloaded.';
    return wasBought ? [{ propertyName: "", message }] : [];
  };
};

export const duplicateEvent: Check = {
  code: "DuplicateEvent",
  start() {
    const ways = [samePurchase, samePage, sameAction].map((start) => start());
    // All three run for every event, because each remembers what it has seen.
    return (event) => ways.map((find) => find(event)).find((issues) => issues.length) ?? [];
  },
};
