import { brokenValue } from "./brokenValue.js";
import type { Check } from "./common/Check.js";
import { drift } from "./drift/drift.js";
import { duplicateEvent } from "./duplicateEvent/duplicateEvent.js";
import { incompleteEvent } from "./incompleteEvent.js";
import { missingEvent } from "./missingEvent.js";
import { notDelivered } from "./notDelivered.js";
import { personalData } from "./personalData.js";
import { planViolations } from "./planViolations.js";
import { snapshotMismatch } from "./snapshotMismatch.js";
import { trackedWithoutConsent } from "./trackedWithoutConsent.js";
import { vendorLimit } from "./vendorLimit.js";

export const CHECKS: Check[] = [
  planViolations,
  missingEvent,
  drift,
  duplicateEvent,
  vendorLimit,
  incompleteEvent,
  brokenValue,
  notDelivered,
  trackedWithoutConsent,
  personalData,
  snapshotMismatch,
];

export const CHECK_OF_CODE = new Map(
  CHECKS.flatMap((check) => Object.keys(check.codes).map((code) => [code, check])),
);

export const groupOf = (code: string) => CHECK_OF_CODE.get(code)?.group;
