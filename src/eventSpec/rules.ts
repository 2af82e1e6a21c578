import type { IgluNames } from "../types.js";
import type { ViolationCode } from "./violation.js";

export type Warn = (message: string) => void;

/** The keys of a hosted spec's value rules. */
export type ValueRuleKey = "p" | "v" | "rx" | "minmax";

export interface Check {
  code: ViolationCode;
  /** Completes "The property must …". */
  expectation: string;
  passes(value: unknown): boolean;
  /** The same check as a hosted spec states it, where one can. */
  hosted?: [ValueRuleKey, string];
}

/** What a value must be. Hosted specs and plan files both become these. */
export interface Rule {
  /** The schema's type names that are accepted; any, if absent. */
  types?: string[];
  checks: Check[];
  items?: Rule;
  /** By every accepted name. */
  properties?: Map<string, Property>;
  /** Whether a property that is not listed is a violation. */
  isClosed?: boolean;
  /** The value is judged by whichever of these it fits best. */
  alternatives?: Rule[];
}

export interface Property {
  /** The plan's own name first. */
  names: string[];
  isRequired: boolean;
  ifNull?: string;
  rule: Rule;
}

/** A planned event, or one of its variants. */
export interface Candidate {
  id: string;
  isVariant: boolean;
  rule: Rule;
}

/** All that an event with one name may be. */
export interface Spec {
  candidates: Candidate[];
  /** For `$entities`, beside whatever a candidate says of it. */
  entities?: Rule;
  /** Hosted specs only. */
  metadata?: { branchId?: string };
}

/** A plan, as the validator sees it. It gives nothing for an event that is none of its business. */
export interface SpecSource {
  specFor(eventName: string, iglu?: IgluNames, values?: object): Spec | undefined;
}

export const ENTITIES = "$entities";

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Takes bigints, and ignores the `toJSON` that Prototype.js gives to arrays. */
export function toJson(value: unknown): string {
  return JSON.stringify(value, function (this: Record<string, unknown>, key) {
    return typeof this[key] === "bigint" ? Number(this[key]) : this[key];
  });
}

/** A value as hosted rules compare it: an object's JSON, or else its string form. */
export function asText(value: unknown): string {
  return typeof value === "object" ? toJson(value) : String(value);
}
