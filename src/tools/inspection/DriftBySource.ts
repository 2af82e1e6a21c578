// An event has a different shape for each vendor that it goes to, so each source has its own finder.
import type { Plan } from "../../plan/Plan.js";
import { DATA, ENTITIES, type Spec, type Warn } from "../../validation/rules.js";
import { vendorOf } from "../vendors/registry.js";
import { DriftFinder } from "./drift/DriftFinder.js";
import type { IsListed } from "./drift/driftIssues.js";
import type { EventIssue, TimedIssue } from "./issues/IssueList.js";
import { coversProperty, rootsOf } from "./rulesAt.js";
import type { ReceivedEvent } from "./values/readEvent.js";

export class DriftBySource {
  private finders = new Map<string, DriftFinder>();

  constructor(
    private show: (name: string) => string,
    private warn: Warn,
  ) {}

  /** Where the plan covers a name or a property, the plan alone decides. */
  add(
    event: ReceivedEvent,
    plan: Plan | undefined,
    spec: Spec | undefined,
    now: number,
  ): EventIssue[] {
    const { source, eventName, values } = event;
    const roots = rootsOf(spec);
    const property = (name: string) => {
      // An entity that is not in the plan is not compared.
      if (name === ENTITIES) return !!plan;
      return name === DATA ? roots.length > 0 : coversProperty(roots, name);
    };
    const name = !!plan?.candidatesFor(eventName).length;
    return this.finderFor(source).add(eventName, values, { name, property }, now);
  }

  hasNews(source: string): boolean {
    return !!this.finders.get(source)?.hasNews;
  }

  issues(isListed: IsListed): TimedIssue[] {
    return Array.from(this.finders.values()).flatMap((finder) => finder.issues(isListed));
  }

  private finderFor(source: string): DriftFinder {
    if (!this.finders.has(source)) {
      const finder = new DriftFinder({
        isBlankVague: !!vendorOf(source)?.sendsNullAsBlank,
        show: this.show,
        onFull: () => this.warn("There are too many names; further ones are not compared."),
      });
      this.finders.set(source, finder);
    }
    return this.finders.get(source)!;
  }
}
