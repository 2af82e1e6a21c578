import type { ViolationCode } from "../../../support/violation.js";
import { validateEvent } from "../../../validation/EventValidator.js";
import type { Check } from "./common/Check.js";

const codes: Record<ViolationCode, string> = {
  UnexpectedEvent: "The plan has no event of this name",
  RequiredMissing: "A required property is absent, or is `null` where that is not allowed",
  UnexpectedProperty: "The plan does not list the property",
  TypeMismatch: "The property has another type than the plan says",
  PinnedValueMismatch: "The value is not the one that the plan fixes with `const`",
  NotInAllowedValues: "The value is not among those of `enum`",
  RegexMismatch: "The value does not match the `pattern`",
  FormatMismatch: "The string does not have the planned `format`, such as `email`",
  ValueBelowMin: "The number is below the minimum",
  ValueAboveMax: "The number is above the maximum",
  NotMultipleOf: "The number breaks `multipleOf`",
  TooShort: "The string is shorter than `minLength`",
  TooLong: "The string is longer than `maxLength`",
  TooFewItems: "The list has too few items",
  TooManyItems: "The list has too many items",
  DuplicateItems: "The list breaks `uniqueItems`",
  TooFewProperties: "The object has fewer properties than `minProperties`",
  TooManyProperties: "The object has more properties than `maxProperties`",
  SchemaMismatch: "The value matches a `not`, or more than one alternative of a `oneOf`",
};

export const planViolations: Check = {
  group: "plan",
  codes,
  kinds: ["app", "automatic", "call", "pixel"],
  start: () => ({
    find: ({ spec, fitted }) => (spec ? validateEvent(spec, fitted!).violations : []),
  }),
};
