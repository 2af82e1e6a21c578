import { validateEvent } from "../../eventSpec/EventValidator.js";
import type { Plan } from "../../plan/Plan.js";
import type { Decrypt } from "../decryption.js";
import { causeOf } from "../InputError.js";
import { warnOnce } from "../terminal.js";
import { DriftFinder } from "./DriftFinder.js";
import { IssueList, type Finding, type Issue } from "./IssueList.js";
import { readEvent, type ReceivedEvent } from "./readEvent.js";

export interface Inspected {
  findings: Finding[];
  newIssues: Issue[];
}

/** What `dev` and `check` share: events go in, and issues pile up. */
export class Inspection {
  private issueList!: IssueList;
  private drift!: DriftFinder;
  private warn = warnOnce();

  constructor(
    public plan: Plan | undefined,
    private decrypt: Decrypt | undefined,
  ) {
    this.forget();
  }

  get issues(): Issue[] {
    return this.issueList.all;
  }

  forget(): void {
    this.issueList = new IssueList(() =>
      this.warn("There are too many issues; further ones are not listed."),
    );
    this.drift = new DriftFinder(() =>
      this.warn("There are too many names; further ones are not compared."),
    );
  }

  /** Throws an InputError if the item is malformed. */
  read(item: unknown): ReceivedEvent | undefined {
    return readEvent(item, this.decrypt && this.reveal);
  }

  inspect(event: ReceivedEvent): Inspected {
    const { eventName, values } = event;
    const drift = this.drift.find(eventName, values);
    const violations = this.plan
      ? validateEvent(this.plan.specFor(eventName), event).violations
      : [];
    const findings = drift.length ? [...violations, ...drift] : violations;
    return { findings, newIssues: findings.length ? this.issueList.add(eventName, findings) : [] };
  }

  private reveal = (encrypted: string): string | undefined => {
    try {
      return this.decrypt!(encrypted);
    } catch (error) {
      // Without its numbers, a cause is one of few, and so is said once.
      const cause = causeOf(error).replace(/, (at )?\d+( bytes|,)/, "");
      this.warn(`Some values cannot be decrypted, so only their types are checked: ${cause}.`);
      return undefined;
    }
  };
}
