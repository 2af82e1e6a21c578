import { validateEvent } from "../../validation/EventValidator.js";
import type { Path } from "../../validation/faults.js";
import { DATA, ENTITIES, type Rule, type Spec, type Warn } from "../../validation/rules.js";
import type { Plan } from "../../plan/Plan.js";
import { createRetryFilter } from "../traffic/retries.js";
import type { TrafficEvent } from "../traffic/vendor.js";
import { Coverage } from "./Coverage.js";
import { DriftFinder } from "./DriftFinder.js";
import { fitToPlan } from "./fitToPlan.js";
import { IssueList, type Finding, type Issue } from "./IssueList.js";
import { findInEvent, hideNames } from "./personalDataIssues.js";
import { readEvent, type ReceivedEvent } from "./readEvent.js";
import { coversProperty, rulesAt } from "./rulesAt.js";
import type { Reveal } from "./valuesOfSchema.js";

export interface InspectionOptions {
  plan?: Plan;
  reveal?: Reveal;
  findsPersonalData?: boolean;
  /** It must say each thing once. */
  warn: Warn;
}

export interface Inspected {
  event: ReceivedEvent;
  /** The event's name, without any personal data. */
  name: string;
  findings: Finding[];
  newIssues: Issue[];
}

/** What `dev`, `check` and the listener share: events go in, and issues pile up. */
export class Inspection {
  plan: Plan | undefined;
  eventCount!: number;
  issueList!: IssueList;
  coverage!: Coverage;
  /** One for each source: an action has another shape for each vendor that it goes to. */
  private drift!: Map<string, DriftFinder>;
  private isRetry!: ReturnType<typeof createRetryFilter>;

  constructor(private options: InspectionOptions) {
    this.plan = options.plan;
    this.forget();
  }

  get issues(): Issue[] {
    return this.issueList.all;
  }

  forget(): void {
    this.eventCount = 0;
    this.issueList = new IssueList(() =>
      this.options.warn("There are too many issues; further ones are not listed."),
    );
    this.coverage = new Coverage();
    this.drift = new Map();
    this.isRetry = createRetryFilter();
  }

  /** Gives nothing for a retry, or a library's own event. Throws an InputError if it is malformed. */
  inspect(sent: TrafficEvent): Inspected | undefined {
    const meant = fitToPlan(sent, this.plan);
    if (!meant || this.isRetry(meant)) return undefined;
    const event = readEvent(meant, this.options.reveal);
    if (event.limit) this.options.warn(`Some events are checked only as far as ${event.limit}.`);

    const spec = this.plan?.specFor(event.eventName, event.iglu, event.values);
    const violations = spec ? validateEvent(spec, event).violations : [];
    let findings: Finding[] = [...violations, ...this.findDrift(event, spec)];
    let name = event.eventName;

    if (this.options.findsPersonalData) {
      const found = findInEvent(event, (path) => this.allowsAddress(event, spec, path));
      const hide = (text: string) => hideNames(text, found.names);
      findings = [...findings, ...found.findings].map(({ code, propertyName, message }) => ({
        code,
        propertyName: hide(propertyName),
        message: hide(message),
      }));
      if (found.names.length) name = hide(name);
    }

    this.eventCount++;
    this.coverage.add(event, name, this.plan, spec?.candidates.length === 0);
    return {
      event,
      name,
      findings,
      newIssues: findings.length ? this.issueList.add(name, findings) : [],
    };
  }

  /** Where the plan covers a name or a property, the plan alone decides. */
  private findDrift(
    { source, eventName, values }: ReceivedEvent,
    spec: Spec | undefined,
  ): Finding[] {
    if (!this.drift.has(source)) {
      const onFull = () =>
        this.options.warn("There are too many names; further ones are not compared.");
      this.drift.set(source, new DriftFinder(onFull));
    }
    const roots = rootsOf(spec);
    const isCovered = (name: string) => {
      // An entity that the plan lacks is left alone.
      if (name === ENTITIES) return !!this.plan;
      return name === DATA ? roots.length > 0 : coversProperty(roots, name);
    };
    const isNameCovered = !!this.plan?.candidatesFor(eventName).length;
    return this.drift.get(source)!.find(eventName, values, isNameCovered, isCovered);
  }

  private allowsAddress({ iglu }: ReceivedEvent, spec: Spec | undefined, path: Path): boolean {
    const [first, name, index, ...rest] = path;
    const rules = rulesAt(rootsOf(spec), path);
    if (this.plan && first === ENTITIES && typeof index === "number") {
      const uri = iglu?.entities?.[name]?.[index];
      rules.push(...rulesAt(this.plan.entityRules(String(name), uri), rest));
    }
    return rules.some(({ schemas = [] }) =>
      schemas.some(({ format }) => /^(idn-)?email$/.test(String(format))),
    );
  }
}

const rootsOf = (spec: Spec | undefined): Rule[] => spec?.candidates.map(({ rule }) => rule) ?? [];
