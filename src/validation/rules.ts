import type { Json } from "../support/json.js";
import type { IgluNames } from "../support/types.js";
import type { ViolationCode } from "../support/violation.js";

/** With `isLostRule`, the plan has a rule that cannot be applied. The tools refuse such a plan. */
export type Warn = (message: string, isLostRule?: boolean) => void;

/** The keys of a hosted spec's value rules. */
export type ValueRuleKey = "p" | "v" | "rx" | "minmax";

export interface Check {
  code: ViolationCode;
  /** Completes "The property must …". */
  expectation: string;
  /** Returns `undefined` if it cannot decide. */
  passes(value: unknown): boolean | undefined;
  /** Set if only values of these types can pass. */
  types?: string[];
  /** The same check as a hosted spec states it, where one can. */
  hosted?: [ValueRuleKey, string];
}

/** What a value must be. Hosted specs and plan files both become these. */
export interface Rule {
  /** The schema's type names that are accepted; any, if absent. */
  types?: string[];
  checks: Check[];
  /** Whether `null` skips everything but `types`. */
  passesNull?: boolean;
  /**
   * Whether an optional property's `null` is validated, as JSON Schema specifies. Otherwise it
   * passes.
   */
  isStrict?: boolean;
  /** Whether the plan says more than is checked, so that a pass proves nothing. */
  isPartial?: boolean;

  /** For every item. */
  items?: Rule;
  tuples?: { first: Rule[]; rest?: Rule }[];
  contains?: { rule: Rule; min: number; max: number }[];

  /** By every accepted name. */
  properties?: Map<string, Property>;
  /** Whether a property that is not listed is a violation. */
  isClosed?: boolean;
  /** For properties whose names match. Without a rule, there must be none. */
  keyRules?: { matches(name: string): boolean | undefined; rule?: Rule }[];
  /** For the properties' names. */
  names?: Rule;
  /** Each applies to the object if it has that property. */
  dependents?: { name: string; rule: Rule }[];

  /** The value must fit one of each: exactly one, if it is exclusive. */
  choices?: { options: Rule[]; isExclusive: boolean }[];
  conditions?: { test: Rule; then?: Rule; otherwise?: Rule }[];
  /** The value must fit none of these. */
  excluded?: Rule[];

  /** For the properties or items that no keyword of `schema`, whose rule is `owner`, has evaluated. */
  unevaluated?: { keyword: string; schema: Json; owner: Rule; rest?: Rule }[];

  /** The JSON Schemas that it was made from, for what they say beyond rules. */
  schemas?: Json[];
}

export interface Property {
  /** The plan's own name first. */
  names: string[];
  isRequired: boolean;
  /** A hosted spec's `r`: `null` is missing whatever the rule, and fails value rules on the wire. */
  rejectsNull?: boolean;
  rule: Rule;
}

/** A planned event, or one of its variants. */
export interface Candidate {
  id: string;
  isVariant: boolean;
  rule: Rule;
  description?: string;
  isIglu?: boolean;
  /** Whether it came in the form of Avo's export. */
  isAvo?: boolean;
  /** The properties that may arrive as Snowplow entities instead. */
  entityProperties?: Property[];
}

/** All that an event with one name may be. */
export interface Spec {
  candidates: Candidate[];
  /** Without candidates: what the plan has that is nearly this, as the end of a sentence. */
  nearMiss?: string;
  /** The rule for `$entities`, in addition to any that a candidate has. */
  entities?: Rule;
  /** Hosted specs only. The local Inspector sets `isLive`, since its plan may be edited at any time. */
  metadata?: { branchId?: string; isLive?: boolean };
}

/**
 * A plan, as the validator sees it. It returns `undefined` for an event that should not be
 * validated.
 */
export interface SpecSource {
  specFor(eventName: string, iglu?: IgluNames, values?: Json): Spec | undefined;
}

export const ENTITIES = "$entities";
/** Holds the `context` of a Segment message, for a plan that has rules about it. */
export const CONTEXT = "$context";
/** Holds a Snowplow event's data if that is not an object. */
export const DATA = "$data";

/** Takes bigints, and ignores the `toJSON` that Prototype.js gives to arrays. */
export function toJson(value: unknown): string {
  return JSON.stringify(value, function (this: Json, key) {
    return typeof this[key] === "bigint" ? Number(this[key]) : this[key];
  });
}

/** A value as hosted rules compare it: an object's JSON, or else its string form. */
export function asText(value: unknown): string {
  return typeof value === "object" ? toJson(value) : String(value);
}

/** Converts a number or a bigint to a number, and anything else to `undefined`. */
export function numberOf(value: unknown): number | undefined {
  return typeof value === "number" || typeof value === "bigint" ? Number(value) : undefined;
}
