export type ViolationCode =
  | "RequiredMissing"
  | "TypeMismatch"
  | "UnexpectedProperty"
  | "PinnedValueMismatch"
  | "NotInAllowedValues"
  | "RegexMismatch"
  | "ValueBelowMin"
  | "ValueAboveMax"
  | "TooShort"
  | "TooLong"
  | "TooFewItems"
  | "TooManyItems"
  | "FormatMismatch"
  | "NotMultipleOf"
  | "DuplicateItems"
  | "TooFewProperties"
  | "TooManyProperties"
  | "SchemaMismatch"
  | "UnexpectedEvent";

export interface Violation {
  code: ViolationCode;
  /** A nested name reads `items[2].sku`. Empty where the whole event is meant. */
  propertyName: string;
  /** Says what the plan expects. It never holds the event's value. */
  message: string;
}

export interface ViolationReport {
  eventName: string;
  /** The planned event or variant that fits best; `null` if the plan has none by this name. */
  eventId: string | null;
  violations: Violation[];
  /** Leads to the track call. */
  stack: string;
}
