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

export interface Issue {
  code: string;
  eventName: string;
  propertyName?: string;
  message: string;
  count: number;
}

/** The round trip through a Buffer lets go of the long string, which a slice would keep alive. */
export function clip(text: string): string {
  return text.length > MAX_TEXT ? Buffer.from(text.slice(0, MAX_TEXT)).toString() + "…" : text;
}

/** One issue for each code, event and property, with the number of events that had it. */
export class IssueList {
  private issues = new Map<string, Issue>();

  constructor(private onFull: () => void) {}

  get all(): Issue[] {
    return Array.from(this.issues.values());
  }

  /** Counts one event's findings, and gives the issues that are new. */
  add(eventName: string, findings: Finding[]): Issue[] {
    const added: Issue[] = [];
    const counted = new Set<string>();
    for (const finding of findings) {
      const { code } = finding;
      const [name, propertyName, message] = [eventName, finding.propertyName, finding.message].map(
        clip,
      );
      const key = `${code} ${name.length} ${name}${propertyName}`;
      if (counted.has(key)) continue;
      counted.add(key);

      const issue = this.issues.get(key);
      if (issue) issue.count++;
      else if (this.issues.size >= MAX_ISSUES) this.onFull();
      else {
        added.push({
          code,
          eventName: name,
          ...(propertyName && { propertyName }),
          message,
          count: 1,
        });
        this.issues.set(key, added[added.length - 1]);
      }
    }
    return added;
  }
}
