import QuickLRU from "quick-lru";
import { hashOf, hashOfContent } from "../../../hashOf.js";
import { textOfId } from "../../../vendors/common/limits.js";
import type { EventIssue } from "../../issues/IssueList.js";
import { PURCHASE, type Check, type CheckedEvent } from "../common/Check.js";
import { contentOf, sameAction, virtualPathOf, type Way } from "./sameAction.js";

const REMEMBERED = { maxSize: 25_000 };

const samePage: Way = () => {
  const lasts = new QuickLRU<string, Map<string, number>>(REMEMBERED);
  return (event, stream) => {
    const { view, pageLoad, url, title, isStorageDenied } = event.envelope;
    if (view === undefined || !pageLoad || !url || event.envelope.mayBeRevisit) return undefined;
    const key = `${stream} ${pageLoad}`;
    const last = lasts.get(key);
    // An app may use any property to distinguish its virtual pages.
    const parts = Object.entries({
      ...contentOf(event),
      "": [view, url, virtualPathOf(event.envelope), title, isStorageDenied],
    });
    const page = new Map(parts.map(([name, value]) => [name, hashOf(value)]));
    lasts.set(key, page);
    if (!last || Array.from(page).some(([name, hash]) => (last.get(name) ?? hash) !== hash))
      return undefined;
    return "One page was viewed twice in a row in one page load, so its views count double. Send the library's automatic page view or your own, not both, and load the tag once.";
  };
};

function transactionOf(event: CheckedEvent): string | undefined {
  const { vendor, sent, values } = event;
  if (!PURCHASE.test(sent.eventName))
    return textOfId(vendor?.transactionIdOf?.(sent.eventName, values));
  // Some apps track each item of an order, so an order's id counts only with the same properties.
  const order = textOfId(values.order_id ?? values.orderId);
  return (
    textOfId(values.transaction_id) ?? (order && `${hashOfContent(contentOf(event))} ${order}`)
  );
}

const samePurchase: Way = () => {
  const bought = new QuickLRU<number, string>(REMEMBERED);
  return (event) => {
    const id = event.vendor && transactionOf(event);
    // Each test may get the same order from a mock.
    const { host, destination, context, visitor } = event.envelope;
    if (!id || !visitor) return undefined;
    // The id beside the hash guards against collisions.
    const kept = id.slice(0, 200);
    const key = hashOf([
      event.vendor!.source,
      event.sent.eventName,
      host,
      destination,
      context,
      kept,
    ]);
    const wasBought = bought.get(key) === kept;
    bought.set(key, kept);
    const message =
      "One order was bought twice, so revenue counts double or an order is lost. Track a purchase once, and not again when its page is reloaded.";
    return wasBought ? message : undefined;
  };
};

const STRICT_MODE = `If this is a development build, React's StrictMode may be the cause: use --ignore DuplicateEvent, or ignore: ["DuplicateEvent"].`;

export const duplicateEvent: Check = {
  group: "audit",
  codes: { DuplicateEvent: "One action, page view or purchase was tracked twice" },
  kinds: ["app", "automatic"],
  start() {
    const ways = [samePurchase, samePage, sameAction].map((start) => start());
    function find(event: CheckedEvent): EventIssue[] {
      const { host, destination, visitor, context, runsEffectsTwice } = event.envelope;
      if (runsEffectsTwice || !event.sent.envelope) return [];
      const stream = hashOf([event.sent.source, host, destination, visitor, context]);
      // All three run for every event, because each remembers what it has seen.
      const cause = ways.map((way) => way(event, stream)).find(Boolean);
      return cause
        ? [{ code: "DuplicateEvent", propertyName: "", message: `${cause} ${STRICT_MODE}` }]
        : [];
    }
    return { find };
  },
};
