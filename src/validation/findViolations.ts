import { isContainer } from "../support/typeOf.js";
import { addTypeMismatch, type RawViolation, type Path, type Trial, type Walk } from "./walk.js";
import type { Json } from "../support/json.js";
import type { Rule } from "./rules.js";
import type { ViolationCode } from "../support/violation.js";
import { visitList } from "./visitList.js";
import { visitLogic } from "./visitLogic.js";
import { visitObject } from "./visitObject.js";
import { visitUnevaluated } from "./visitUnevaluated.js";
import { hasWithheld, mayBeLonger, typeOfValue, Withheld } from "./Withheld.js";

/** What is known of an event beside its values. */
export interface Circumstances {
  /** Set if the parser cut the event short. */
  limit?: string;
  omitsLists?: boolean;
}

/** A rule that leads back to itself for one value adds nothing. */
const UNDER_WAY: Trial = { violations: [], isSure: false };

class ViolationFinder implements Walk {
  violations: RawViolation[] = [];
  readonly isCutOff: boolean;
  readonly omitsLists?: boolean;
  private isSure = true;
  private openTrials = 0;
  /** Without it, nested choices would take exponential time. */
  private trials?: Map<Rule, Map<string, Trial>>;

  constructor(
    readonly path: Path,
    private id: string,
    { limit, omitsLists }: Circumstances,
  ) {
    this.isCutOff = !!limit;
    this.omitsLists = omitsLists;
  }

  add(code: ViolationCode, predicate: string, more?: Partial<RawViolation>): void {
    this.violations.push({ code, path: this.path.slice(), predicate, ...more });
  }

  addAll({ violations, isSure }: Trial): void {
    for (const violation of violations) this.violations.push(violation);
    if (!isSure) this.doubt();
  }

  doubt(): void {
    this.isSure = false;
  }

  trial(rule: Rule, value: unknown, as = typeOfValue(value)): Trial {
    const trials = (this.trials ??= new Map<Rule, Map<string, Trial>>());
    const byPlace = trials.get(rule) ?? new Map<string, Trial>();
    const place = [as, ...this.path].join("\0");
    if (byPlace.has(place)) return byPlace.get(place)!;
    trials.set(rule, byPlace.set(place, UNDER_WAY));

    const { violations, isSure } = this;
    this.violations = [];
    this.isSure = true;
    this.openTrials++;
    this.visit(rule, value);
    const trial = { violations: Array.from(new Set(this.violations)), isSure: this.isSure };
    this.openTrials--;
    this.violations = violations;
    this.isSure = isSure;
    byPlace.set(place, trial);
    return trial;
  }

  imply(rule: Rule, value: unknown): void {
    for (const { code, expectation, passes } of rule.checks) {
      if (passes(value ?? "null") === false)
        this.add(code, `must ${expectation}`, { isImplied: true });
    }
  }

  visit(rule: Rule, value: unknown): void {
    const type = typeOfValue(value);
    if (type === Withheld.EMPTY) return this.visitEmpty(rule);
    if (rule.isPartial || type === Withheld.ANY) this.doubt();
    if (type === Withheld.ANY) return;
    if (rule.types && !rule.types.includes(type)) {
      addTypeMismatch(this, rule.types, type);
      if (!hasWithheld(value)) this.imply(rule, value);
      return;
    }

    if (type === "null") {
      if (rule.passesNull) return rule.checks.length ? this.doubt() : undefined;
      this.check(rule, null);
    } else if (value instanceof Withheld) {
      this.checkWithheld(rule, value);
    } else {
      this.check(rule, value);
      if (type === "object") visitObject(this, rule, value as Json);
      if (type === "list") visitList(this, rule, value as unknown[]);
      if (rule.unevaluated && isContainer(value)) visitUnevaluated(this, rule, value as Json);
    }
    visitLogic(this, rule, value);
  }

  private visitEmpty(rule: Rule): void {
    const mayBeList = !rule.types || rule.types.includes("list");
    const mayBeObject = !rule.types || rule.types.includes("object");
    this.doubt();
    if (!mayBeList || !mayBeObject) return this.visit(rule, mayBeList ? [] : Object.create(null));
    const asObject = this.trial(rule, Object.create(null));
    if (this.trial(rule, []).violations.length) this.addAll(asObject);
  }

  private check({ checks }: Rule, value: unknown): void {
    for (const { code, expectation, passes } of checks) {
      const verdict = passes(value);
      if (verdict === false && this.isProven(code, value)) this.add(code, `must ${expectation}`);
      else if (!verdict || (this.openTrials && !this.isWhole(value))) this.doubt();
    }
  }

  private isWhole(value: unknown): boolean {
    return !isContainer(value) || (!this.isCutOff && !hasWithheld(value));
  }

  /** Whether a check's failure can be trusted, where parts of the value may be unknown. */
  private isProven(code: ViolationCode, value: unknown): boolean {
    if (code === "TooManyItems" || code === "TooManyProperties") return true;
    if (code === "TooFewProperties") return !this.isCutOff && !this.omitsLists;
    if (code === "TooFewItems") return !this.isCutOff && !mayBeLonger(value as unknown[]);
    return this.isWhole(value);
  }

  /** The ids say that a value rule of the sender's spec failed, but not which one. */
  private checkWithheld(rule: Rule, value: Withheld): void {
    const unfit = rule.checks.find(({ types }) => types && !types.includes(value.type));
    if (unfit) return addTypeMismatch(this, unfit.types!, value.type);
    if (rule.checks.length || value.type === "object" || value.type === "list") this.doubt();
    if (this.openTrials || !value.hasFailed?.(this.id)) return;
    const suspects = rule.checks.filter((check) => check.hosted);
    const expectations = suspects.map((check) => check.expectation).join(" and ");
    if (suspects.length) this.add(suspects[0].code, `must ${expectations}`);
  }
}

/**
 * Finds every violation of one planned event's rule that can be proven. The value is the parser's
 * copy.
 */
export function findViolations(
  rule: Rule,
  value: unknown,
  id = "",
  circumstances: Circumstances = {},
  path: Path = [],
): RawViolation[] {
  const finder = new ViolationFinder(path, id, circumstances);
  finder.visit(rule, value);
  return finder.violations;
}
