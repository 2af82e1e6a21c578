// Every issue code. docs/issue-codes.md explains each, and a test compares that page with this list.
import type { ViolationCode } from "../../../support/violation.js";

interface Traits {
  /** What makes the tools look for it. Without a plan, `drift` covers all events. */
  check: "plan" | "coverage" | "drift" | "audit" | "personalData" | "consent" | "snapshot";
  /** Its place may be beside the properties, such as the page's URL. That place is not missing. */
  mayBeInEnvelope?: boolean;
}

const PLAN: Traits = { check: "plan" };

const VIOLATIONS: Record<ViolationCode, Traits> = {
  UnexpectedEvent: PLAN,
  RequiredMissing: PLAN,
  UnexpectedProperty: PLAN,
  TypeMismatch: PLAN,
  PinnedValueMismatch: PLAN,
  NotInAllowedValues: PLAN,
  RegexMismatch: PLAN,
  FormatMismatch: PLAN,
  ValueBelowMin: PLAN,
  ValueAboveMax: PLAN,
  NotMultipleOf: PLAN,
  TooShort: PLAN,
  TooLong: PLAN,
  TooFewItems: PLAN,
  TooManyItems: PLAN,
  DuplicateItems: PLAN,
  TooFewProperties: PLAN,
  TooManyProperties: PLAN,
  SchemaMismatch: PLAN,
};

export const ISSUE_CODES = new Map<string, Traits>([
  ...Object.entries(VIOLATIONS),
  ["MissingEvent", { check: "coverage" }],
  ["InconsistentType", { check: "drift" }],
  ["GlobalTypeMismatch", { check: "drift" }],
  ["SimilarEventNames", { check: "drift" }],
  ["SimilarPropertyNames", { check: "drift" }],
  ["DuplicateEvent", { check: "audit" }],
  ["VendorLimit", { check: "audit", mayBeInEnvelope: true }],
  ["IncompleteEvent", { check: "audit" }],
  ["BrokenValue", { check: "audit", mayBeInEnvelope: true }],
  ["NotDelivered", { check: "audit" }],
  ["PersonalData", { check: "personalData", mayBeInEnvelope: true }],
  ["TrackedWithoutConsent", { check: "consent" }],
  ["SnapshotMismatch", { check: "snapshot" }],
]);

export const checkOf = (code: string) => ISSUE_CODES.get(code)?.check;
