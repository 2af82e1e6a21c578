import type { Check, CheckedEvent } from "./common/Check.js";

const find = ({ sent, vendor, values }: CheckedEvent) =>
  vendor
    ?.findIncomplete?.(sent.eventName, values)
    .map((issue) => ({ code: "IncompleteEvent", ...issue })) ?? [];

export const incompleteEvent: Check = {
  group: "audit",
  codes: { IncompleteEvent: "A GA4 ecommerce event lacks a property that GA4 needs" },
  kinds: ["app", "automatic"],
  start: () => ({ find }),
};
