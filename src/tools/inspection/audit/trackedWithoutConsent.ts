import type { Audited, Check, CheckIssue } from "./check.js";

function find({ envelope, vendor }: Audited): CheckIssue[] {
  if (!envelope.withoutConsent || envelope.isStorageDenied) return [];
  const cure = vendor?.consentAdvice ?? "Start the library only with consent";
  const message = `It went to ${vendor?.label} without consent, so the visitor was tracked unasked. ${cure}.`;
  return [{ propertyName: "", kind: vendor?.source, message }];
}

export const trackedWithoutConsent: Check = { code: "TrackedWithoutConsent", start: () => find };
