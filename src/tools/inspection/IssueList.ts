const MAX_ISSUES = 10_000;
/** For names and messages, which senders can make as long as they like. */
const MAX_TEXT = 1000;

/** Something wrong with one event. */
export interface Finding {
  code: string;
  /** Empty where the whole event is meant. */
  propertyName: string;
  message: string;
}

export interface IssueName {
  code: string;
  eventName: string;
  propertyName?: string;
}

export interface Issue extends IssueName {
  message: string;
  count: number;
}

export const withoutIndexes = (propertyName: string) => propertyName.replace(/\[\d+\]/g, "[]");

/** One mistake in a list's items is one issue, at whatever places it shows. */
export function keyOf({ code, eventName, propertyName = "" }: IssueName): string {
  return `${code} ${eventName.length} ${eventName}${withoutIndexes(propertyName)}`;
}

/** The round trip through a Buffer lets go of the long string, which a slice would keep alive. */
export function clip(text: string): string {
  return text.length > MAX_TEXT ? Buffer.from(text.slice(0, MAX_TEXT)).toString() + "…" : text;
}

/** One issue for each code, event and property, with the number of events that had it. */
export class IssueList {
  /** Whether some issues were left out. */
  isFull = false;
  private issues = new Map<string, Issue>();

  constructor(private onFull: () => void) {}

  get all(): Issue[] {
    // A type that differs within one event differs from other events' too, by the same mistake.
    const isEcho = (issue: Issue) =>
      issue.code === "GlobalTypeMismatch" &&
      this.issues.has(keyOf({ ...issue, code: "InconsistentType" }));
    return Array.from(this.issues.values(), (issue) => ({ ...issue })).filter(
      (issue) => !isEcho(issue),
    );
  }

  /** Counts one event's findings, and gives the issues that are new. */
  add(name: string, findings: Finding[]): Issue[] {
    const eventName = clip(name);
    const added: Issue[] = [];
    const counted = new Set<Issue>();

    for (const { code, ...finding } of findings) {
      const propertyName = clip(finding.propertyName);
      const key = keyOf({ code, eventName, propertyName });
      let issue = this.issues.get(key);
      if (!issue && this.issues.size >= MAX_ISSUES) {
        this.isFull = true;
        this.onFull();
        continue;
      }
      if (!issue) {
        issue = {
          code,
          eventName,
          ...(propertyName && { propertyName }),
          message: clip(finding.message),
          count: 0,
        };
        this.issues.set(key, issue);
        added.push(issue);
      } else if (issue.propertyName && issue.propertyName !== propertyName) {
        // It keeps its index for as long as it has shown at one place only.
        const anywhere = withoutIndexes(propertyName);
        issue.message = issue.message.replace(issue.propertyName, () => anywhere);
        issue.propertyName = anywhere;
      }
      if (!counted.has(issue)) issue.count++;
      counted.add(issue);
    }
    return added;
  }
}
