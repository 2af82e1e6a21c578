import type { Values } from "../AvoSchemaParser.js";
import { typeOf } from "../typeOf.js";
import { ENTITIES, type Rule } from "./rules.js";
import type { ViolationCode } from "./violation.js";

/** Keys and list indexes, from the event's properties down. */
export type Path = (string | number)[];

export interface Fault {
  code: ViolationCode;
  path: Path;
  /** Completes a sentence that begins with the property's name. */
  problem: string;
  /** A value fault of a missing or mistyped property: it counts on the wire, and nowhere else. */
  isImplied?: boolean;
}

/** Stands for a value of which only the schema has arrived. */
export class Withheld {
  /** The type of a list item without children: an object or a list, the schema does not say. */
  static readonly EMPTY = "empty";

  constructor(
    readonly type: string,
    /** What the sender's own validation said of the value, for a planned event's id. */
    readonly hasFailed?: (id: string) => boolean,
  ) {}

  toJSON(): undefined {
    return undefined;
  }
}

export const typeOfValue = (value: unknown) =>
  value instanceof Withheld ? value.type : typeOf(value);

const STRUCTURE: ViolationCode[] = ["RequiredMissing", "UnexpectedProperty", "TypeMismatch"];

export const isValueFault = (fault: Fault) => !STRUCTURE.includes(fault.code);

/** Below zero if `a` is the closer fit: by value faults, then by each kind of structure fault. */
export function compareFit(a: Fault[], b: Fault[]): number {
  const lead = [0, 0, 0, 0];
  for (const fault of a) if (!fault.isImplied) lead[STRUCTURE.indexOf(fault.code) + 1]++;
  for (const fault of b) if (!fault.isImplied) lead[STRUCTURE.indexOf(fault.code) + 1]--;
  return lead.find((difference) => difference !== 0) ?? 0;
}

/** The parser leaves a Date or a DOM node unopened, so it counts as an empty object. */
const isOpened = (object: object) => Object.getPrototypeOf(object) === null;
const EMPTY = Object.create(null) as Values;

/** Whether a check's failure can be trusted, where parts of the value may be withheld. */
function isKnownEnough(value: unknown, code: ViolationCode): boolean {
  if (value instanceof Withheld) return false;
  if (typeof value !== "object" || !value || code === "TooManyItems") return true;
  const parts = Array.isArray(value) || isOpened(value) ? Object.values(value) : [];
  // A schema lists each primitive type once, so such a list may be longer than it looks.
  return code === "TooFewItems"
    ? !parts.some((part) => part instanceof Withheld && part.type !== Withheld.EMPTY)
    : parts.every((part) => isKnownEnough(part, code));
}

/** Everything that `values`, a copy made by the parser, does against the rule of one event id. */
export function findFaults(root: Rule, values: Values, id: string): Fault[] {
  const faults: Fault[] = [];
  const path: Path = [];

  function add(code: ViolationCode, problem: string, isImplied?: boolean): void {
    faults.push({ code, path: path.slice(), problem, isImplied });
  }

  function checkValue(rule: Rule, value: unknown, isImplied: boolean): void {
    for (const { code, expectation, passes } of rule.checks) {
      if (!passes(value) && isKnownEnough(value, code)) add(code, `must ${expectation}`, isImplied);
    }
  }

  /** The ids say that a value rule failed, but not which one. */
  function checkWithheld(rule: Rule, value: Withheld): void {
    const suspects = value.hasFailed?.(id) ? rule.checks.filter((check) => check.hosted) : [];
    const expectations = suspects.map((check) => check.expectation).join(" and ");
    if (suspects.length) add(suspects[0].code, `must ${expectations}`);
  }

  function visitProperties({ properties, isClosed }: Rule, object: Values): void {
    for (const name in object) {
      const property = properties?.get(name);
      const value = object[name];
      path.push(name);
      if (!property) {
        const isEntities = name === ENTITIES && path.length === 1;
        if (isClosed && !isEntities) add("UnexpectedProperty", "is not in the plan");
      } else if (value != null) {
        visit(property.rule, value);
      } else if (
        property.isRequired &&
        (value === undefined || !property.rule.types?.includes("null"))
      ) {
        add("RequiredMissing", `is required, but is ${value}`);
        checkValue(property.rule, "null", true);
      } else if (property.ifNull === "text") checkValue(property.rule, "null", true);
      path.pop();
    }
    properties?.forEach(({ names, isRequired }, name) => {
      if (!isRequired || name in object || name !== names[0]) return;
      if (names.some((alias) => alias in object)) return;
      path.push(name);
      add("RequiredMissing", "is required, but is missing");
      path.pop();
    });
  }

  function visitClosest(alternatives: Rule[], value: unknown): void {
    const start = faults.length;
    const outcomes = alternatives.map((rule) => (visit(rule, value), faults.splice(start)));
    for (const fault of outcomes.sort(compareFit)[0]) faults.push(fault);
  }

  function visit(rule: Rule, value: unknown): void {
    if (rule.alternatives) return visitClosest(rule.alternatives, value);
    const type = typeOfValue(value);
    if (type === Withheld.EMPTY) return visit(rule, rule.types?.includes("list") ? [] : EMPTY);
    const isMistyped = !!rule.types && !rule.types.includes(type);
    if (isMistyped) add("TypeMismatch", `must be ${describeTypes(rule.types!)}, but is ${type}`);

    if (value instanceof Withheld) {
      if (!isMistyped) checkWithheld(rule, value);
      return;
    }
    if (value != null || isMistyped) checkValue(rule, value ?? "null", isMistyped);
    if (isMistyped) return;

    if (type === "object") {
      visitProperties(rule, isOpened(value as object) ? (value as Values) : EMPTY);
    } else if (type === "list" && rule.items) {
      (value as unknown[]).forEach((item, index) => {
        path.push(index);
        visit(rule.items!, item);
        path.pop();
      });
    }
  }

  visitProperties(root, values);
  return faults;
}

function describeTypes(types: string[]): string {
  const names = types.includes("float") ? types.filter((type) => type !== "int") : types;
  return names.join(" or ").replace("float", "number") || "absent";
}
