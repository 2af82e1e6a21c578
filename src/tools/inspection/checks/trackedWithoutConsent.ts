import type { EventIssue } from "../issues/IssueList.js";
import type { Check, CheckedEvent } from "./common/Check.js";

function find({ envelope, vendor }: CheckedEvent): EventIssue[] {
  if (!envelope.withoutConsent || envelope.isStorageDenied) return [];
  const cure = vendor?.consentAdvice ?? "Start the library only with consent";
  const message = `It went to ${vendor?.label} without consent, so the visitor was tracked unasked. ${cure}.`;
  return [{ code: "TrackedWithoutConsent", propertyName: "", kind: vendor?.source, message }];
}

export const trackedWithoutConsent: Check = {
  group: "consent",
  codes: { TrackedWithoutConsent: "An event was tracked while a test had not given consent" },
  kinds: ["app", "automatic", "pixel", "unread"],
  start: () => ({ find }),
};
