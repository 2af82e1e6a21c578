import { randomUUID } from "node:crypto";
import type { Values } from "../../AvoSchemaParser.js";
import { ENTITIES, isRecord } from "../../eventSpec/rules.js";
import type { Plan } from "../../plan/Plan.js";
import { causeOf } from "../InputError.js";
import type { Inspection } from "../inspection/Inspection.js";
import { clip } from "../inspection/IssueList.js";
import { RECORD_VERSION, type ReceivedEvent } from "../inspection/readEvent.js";
import { plural } from "../terminal.js";
import { EventLog } from "./EventLog.js";
import type { Recorder } from "./recorder.js";

/** Unplanned names are counted too, up to this many, since a reloaded plan may have them. */
const MAX_COUNTED_NAMES = 10_000;

export type Source = "inspector" | "snowplow";

/** The state of a running `dev`: what has arrived, and what was found in it. */
export class LocalInspector {
  log = new EventLog();
  /** How often each event or entity name has arrived. */
  readonly seen = new Map<string, number>();
  received = 0;
  /** Changes whenever the page would. */
  revision = randomUUID();
  /** Changes with the plan, which clears the SDKs' caches. */
  branchId = "local";
  planError?: string;
  private lastId = 0;

  constructor(
    readonly inspection: Inspection,
    private print: (lines: string[]) => void,
    private record?: Recorder,
  ) {}

  setPlan(plan: Plan): void {
    this.inspection.plan = plan;
    this.setPlanError(undefined);
    this.branchId = `local-${this.revision}`;
  }

  setPlanError(problem: string | undefined): void {
    this.planError = problem;
    this.revision = randomUUID();
  }

  forget(): void {
    this.inspection.forget();
    this.log = new EventLog();
    this.seen.clear();
    this.received = 0;
    this.revision = randomUUID();
  }

  /** Takes a batch, and gives the cause for each item that it could not take. */
  receive(items: unknown[], source: Source, decode = (item: unknown) => item): string[] {
    const receivedAt = new Date();
    const time = receivedAt.toTimeString().slice(0, 8);
    const lines: string[] = [];
    const records: string[] = [];
    const problems: string[] = [];

    items.forEach((raw, index) => {
      try {
        const item = decode(raw);
        const event = this.inspection.read(item);
        if (!event) return;
        const record = toRecord(item as Values, event, source, receivedAt);
        const [line, ...issueLines] = this.take(event, record, source, receivedAt);
        records.push(record);
        lines.push(`${time}  ${line}`);
        for (const issueLine of issueLines) lines.push(`          ${issueLine}`);
      } catch (error) {
        problems.push(`item ${index + 1}: ${clip(causeOf(error))}`);
      }
    });

    if (problems.length)
      lines.push(`${time}  Skipped ${plural(problems.length, "item")}; ${problems[0]}`);
    this.record?.(records);
    this.print(lines);
    this.revision = randomUUID();
    return problems;
  }

  /** Inspects and keeps an event. Gives its line for the terminal, and one for each new issue. */
  private take(event: ReceivedEvent, record: string, source: Source, receivedAt: Date): string[] {
    const { findings, newIssues } = this.inspection.inspect(event);
    const { values, isPlain } = event;
    const eventName = clip(event.eventName);
    const names = Object.keys(values);
    const id = ++this.lastId;
    const extras = JSON.stringify({ id, issues: findings, values: isPlain ? undefined : values });

    this.received++;
    this.count(eventName);
    if (isRecord(values[ENTITIES]))
      Object.keys(values[ENTITIES]).forEach((name) => this.count(clip(name)));
    this.log.add({
      row: { id, eventName, source, receivedAt: receivedAt.getTime(), issueCount: findings.length },
      json: `${record.slice(0, -1)},${extras.slice(1)}`,
      values,
      findings,
      searchText: [eventName, ...names].join("\n").toLowerCase(),
    });
    return [
      `${findings.length ? "✗" : "✓"} ${eventName}`,
      ...newIssues.map(({ code, message }) => `  ${code}: ${message}`),
    ];
  }

  private count(name: string): void {
    const isPlanned = this.inspection.plan?.specFor(name).candidates.length;
    if (isPlanned || this.seen.has(name) || this.seen.size < MAX_COUNTED_NAMES) {
      this.seen.set(name, (this.seen.get(name) ?? 0) + 1);
    }
  }
}

/** The event as it came, without its API key. Encrypted values stay encrypted. */
function toRecord(item: Values, event: ReceivedEvent, source: Source, receivedAt: Date): string {
  return JSON.stringify({
    ...item,
    apiKey: undefined,
    event: undefined,
    recordVersion: RECORD_VERSION,
    receivedAt,
    source,
    eventName: event.eventName,
    eventProperties: event.eventProperties,
    properties: event.isPlain ? event.values : undefined,
  });
}
