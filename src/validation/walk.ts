import type { Rule } from "./rules.js";
import type { ViolationCode } from "../support/violation.js";

/** Keys and list indexes, from the event's properties down. */
export type Path = (string | number)[];

export interface RawViolation {
  code: ViolationCode;
  path: Path;
  /** Completes a sentence that begins with the property's name. */
  predicate: string;
  /** For a type mismatch: the types that would have done. */
  types?: string[];
  /** A value fault of a missing or mistyped property: it counts on the wire, and nowhere else. */
  isImplied?: boolean;
}

/** Faults are always proven. Without any, `isSure` says whether the pass is too. */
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
  /** Judges the value without reporting. `as` tells it from the value that stands at this path. */
  trial(rule: Rule, value: unknown, as?: string): Trial;
  /** Runs the value rules that a hosted spec's ids need, on a value that is at fault already. */
  imply(rule: Rule, value: unknown): void;
}

const STRUCTURE: ViolationCode[] = ["RequiredMissing", "UnexpectedProperty", "TypeMismatch"];

export const breaksValueRule = (violation: RawViolation) => !STRUCTURE.includes(violation.code);

/** Below zero if `a` is the closer fit: by value faults, then by each kind of structure fault. */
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
