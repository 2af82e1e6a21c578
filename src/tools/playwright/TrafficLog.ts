// The analytics of one test, and the `traffic` object that shows them.
import { EventEmitter, once } from "node:events";
import { causeOf } from "../InputError.js";
import { Inspection, type InspectionOptions } from "../inspection/Inspection.js";
import { refusalWarning } from "../report/report.js";
import { listSome, plural } from "../text.js";
import type { TrafficEvent } from "../vendors/common/event.js";
import type { HostTest } from "../traffic/hosts.js";
import {
  RequestReader,
  type SeenRequest,
  type AnalyticsRequest,
} from "../traffic/RequestReader.js";
import { VENDORS } from "../vendors/registry.js";
import type { SeenEvent, Traffic, TrafficIssue, WaitOptions } from "./types.js";

/** Twice the longest that a library holds its events by default. */
const WAIT_MS = 10_000;
const MAX_NAMED = 50;

export class TrafficLog {
  readonly inspection: Inspection;
  readonly requests: RequestReader;
  /** Whether `withoutConsent` was used, in which no event is the wanted result. */
  checksConsent = false;
  private openWithoutConsent = 0;
  private events: SeenEvent[] = [];
  private arrivals = new EventEmitter().setMaxListeners(0);

  constructor(
    private options: InspectionOptions,
    isIgnored: HostTest,
  ) {
    this.inspection = new Inspection(options);
    this.requests = new RequestReader(
      {
        onEvent: (event) => this.add(event),
        onRefusal: (refusal) => this.inspection.onRefusal(refusal),
      },
      isIgnored,
    );
  }

  /** What a reader of the issues should know of the requests. */
  get warnings(): string[] {
    const { lookalikeWarning, silentLibraries } = this.requests;
    return [
      ...(lookalikeWarning ? [lookalikeWarning] : []),
      ...silentLibraries.map(
        ({ label, advice }) => `The app has ${label}, but none of its events came. ${advice}`,
      ),
    ];
  }

  read(request: SeenRequest): AnalyticsRequest | undefined {
    try {
      return this.requests.read(request);
    } catch (error) {
      return void this.requests.addInputError(causeOf(error));
    }
  }

  /** `drain` brings out the events that the libraries still hold. */
  traffic(drain: () => Promise<unknown>): Traffic {
    return {
      events: this.events,
      waitFor: (name, options) => this.waitFor(name, options),
      issues: () => drain().then(() => this.issues()),
      withoutConsent: (steps) => this.withoutConsent(steps, drain),
    };
  }

  private async withoutConsent<T>(
    steps: () => T | Promise<T>,
    drain: () => Promise<unknown>,
  ): Promise<T> {
    if (typeof steps !== "function")
      throw new TypeError("withoutConsent needs a function with the steps.");
    // What was tracked before is not to be blamed.
    await drain();
    this.checksConsent = true;
    this.openWithoutConsent++;
    try {
      return await steps();
    } finally {
      await drain();
      this.openWithoutConsent--;
    }
  }

  private add(sent: TrafficEvent): void {
    if (this.openWithoutConsent) sent.envelope!.withoutConsent = true;
    const inspected = this.inspection.onEvent(sent);
    if (!inspected || inspected.isSkipped) return;
    const { eventName, values, source } = inspected.event;
    const properties = JSON.parse(JSON.stringify(values)) as SeenEvent["properties"];
    this.events.push({ event: eventName, properties, source });
    this.arrivals.emit("event");
  }

  private async waitFor(
    name: string,
    { timeout = WAIT_MS, where }: WaitOptions = {},
  ): Promise<SeenEvent> {
    const isWanted = (seen: SeenEvent) => seen.event === name && (!where || where(seen));
    const stop = new AbortController();
    const timer = setTimeout(() => stop.abort(), timeout);
    try {
      while (!this.events.some(isWanted) && !stop.signal.aborted) {
        await once(this.arrivals, "event", { signal: stop.signal }).catch(() => undefined);
      }
    } finally {
      clearTimeout(timer);
    }
    const found = this.events.find(isWanted);
    if (found) return found;
    const kind = where ? " that fits `where`" : "";
    throw new Error(
      `No ${JSON.stringify(name)} event${kind} came within ${timeout} ms. ${this.describeSeen()}`,
    );
  }

  private describeSeen(): string {
    const { inputErrors, silentLibraries } = this.requests;
    const names = Array.from(new Set(this.events.map(({ event }) => JSON.stringify(event))));
    return [
      names.length ? `Seen: ${listSome(names, MAX_NAMED)}.` : "No event was seen.",
      ...(inputErrors.length ? [`Also, ${inputErrors[0].text}.`] : []),
      ...(names.length
        ? silentLibraries.map(({ advice }) => advice)
        : VENDORS.flatMap(({ silence }) => silence?.testAdvice ?? [])),
    ].join(" ");
  }

  private issues(): TrafficIssue[] {
    const issues = this.inspection.issues();
    const { inputErrors } = this.requests;
    for (const warning of [...this.warnings, refusalWarning(this.inspection.refusals.all)]) {
      if (warning) this.options.warn(warning);
    }
    if (!inputErrors.length) return issues;
    throw Object.assign(new Error(uncheckedMessage(inputErrors[0].text, inputErrors.length)), {
      issues,
    });
  }
}

export const uncheckedMessage = (first: string, count: number) =>
  `Some analytics could not be checked: ${first} (${plural(count, "item")} skipped).`;
