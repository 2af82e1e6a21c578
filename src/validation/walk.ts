import type { Rule } from "./rules.js";
import type { ViolationCode } from "../support/violation.js";

/** Keys and list indexes, from the event's properties down. */
export type Path = (string | number)[];

export interface RawViolation {
  code: ViolationCode;
  path: Path;
  /** Completes a sentence that begins with the property's name. */
  predicate: string;
  /** For a type mismatch: the types that would have passed. */
  types?: string[];
  /**
   * A missing or mistyped property also fails its value rules. That counts only for the ids that
   * are sent.
   */
  isImplied?: boolean;
}

/**
 * Violations are always proven. If there are none, `isSure` says whether the pass is proven too.
 */
export interface Trial {
  violations: RawViolation[];
  isSure: boolean;
}

/** A walk over one event, as it stands at one value. */
export interface Walk {
  path: Path;
  /** Whether the parser cut the event short, so that objects and lists may lack some of their own. */
  isCutOff?: boolean;
  /** Whether the sender leaves out the properties that hold lists. */
  omitsLists?: boolean;
  add(code: ViolationCode, predicate: string, more?: Partial<RawViolation>): void;
  addAll(trial: Trial): void;
  /** Notes that something could not be checked. */
  doubt(): void;
  visit(rule: Rule, value: unknown): void;
  /** Validates the value without reporting. `as` distinguishes it from the value at this path. */
  trial(rule: Rule, value: unknown, as?: string): Trial;
  /**
   * Runs the value rules that a hosted spec's ids need, on a value that already has a violation.
   */
  imply(rule: Rule, value: unknown): void;
}

const STRUCTURE: ViolationCode[] = ["RequiredMissing", "UnexpectedProperty", "TypeMismatch"];

export const breaksValueRule = (violation: RawViolation) => !STRUCTURE.includes(violation.code);

/**
 * Below zero if `a` is the closer fit. Wrong values are compared first, and then each kind of
 * structural violation.
 */
export function compareFit(a: RawViolation[], b: RawViolation[]): number {
  const lead = [0, 0, 0, 0];
  for (const violation of a)
    if (!violation.isImplied) lead[STRUCTURE.indexOf(violation.code) + 1]++;
  for (const violation of b)
    if (!violation.isImplied) lead[STRUCTURE.indexOf(violation.code) + 1]--;
  return lead.find((difference) => difference !== 0) ?? 0;
}

export function addTypeMismatch(walk: Walk, types: string[], actual: string): void {
  const names = types.includes("float") ? types.filter((type) => type !== "int") : types;
  const wanted = names.join(" or ").replace("float", "number") || "absent";
  walk.add("TypeMismatch", `must be ${wanted}, but is ${actual}`, { types });
}

/** `["items", 2, "sku"]` reads `items[2].sku`. */
export function nameOf(path: Path): string {
  const steps = path.map((step, index) =>
    typeof step === "number" ? `[${step}]` : index ? `.${step}` : step,
  );
  return steps.join("");
}
