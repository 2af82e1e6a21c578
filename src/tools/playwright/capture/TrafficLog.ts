// The analytics of one test, and the `traffic` object that shows them.
import { EventEmitter, once } from "node:events";
import { attempt, ignore } from "../../../support/safely.js";
import { didYouMean } from "../../../validation/nearMiss.js";
import { causeOf } from "../../InputError.js";
import { Inspection, type InspectionOptions } from "../../inspection/Inspection.js";
import { maskName } from "../../inspection/personalData/maskPath.js";
import { hasContent } from "../../inspection/plan/fitToPlan.js";
import { Warnings } from "../../report/Warnings.js";
import { listSome } from "../../text.js";
import { decodeRequest } from "../../traffic/decodeRequest.js";
import type { HostTest } from "../../traffic/hosts.js";
import { RequestReader } from "../../traffic/RequestReader.js";
import type { AnalyticsRequest, SeenRequest } from "../../traffic/SeenRequest.js";
import type { TrafficEvent } from "../../vendors/common/event.js";
import type { TrafficRequest, Vendor } from "../../vendors/common/Vendor.js";
import { vendorNamed, vendorOfSetup, VENDORS } from "../../vendors/registry.js";
import { uncheckedMessage } from "../common/handover.js";
import type {
  ConsentOptions,
  SeenEvent,
  Traffic,
  TrafficIssue,
  WaitOptions,
} from "../common/types.js";
import type { CaptureLog, ContextCapture } from "./ContextCapture.js";
import type { Period } from "./Timeline.js";
import { LONG_BATCH_MS } from "./waitUntilSent.js";

/** Twice the longest that a library buffers its events by default. */
const WAIT_MS = 10_000;
const QUEUE_POLL_MS = 250;
const MAX_NAMED = 50;

export type InEachCapture = (act: (capture: ContextCapture) => Promise<void>) => Promise<unknown>;

export const waitForBatches = (capture: ContextCapture) =>
  capture.waitUntilSent({ longestTimerMs: LONG_BATCH_MS });

async function readSilentQueues(capture: ContextCapture): Promise<void> {
  if (await capture.hasWaitingCalls()) await waitForBatches(capture);
}

function describeUnloaded(vendors: Vendor[]): string {
  const labels = vendors.map(({ label }) => label);
  return `The page asked for the script of ${listSome(labels)}, which did not load. So withoutConsent cannot tell whether it tracks the visitor. Ask for it only with consent, let it load in the test, or pass { except: ${JSON.stringify(labels)} }.`;
}

export interface Rules extends Pick<InspectionOptions, "plan" | "off"> {
  warnings: Warnings;
}

export interface Arrival {
  seen: SeenEvent;
  sent: TrafficEvent;
  /** The number of the period in which it was tracked. */
  periodNumber: number;
}

/** `settle` waits as `issues()` does, and gives the number of the period that it has ended. */
const internals = new WeakMap<
  Traffic,
  { log: TrafficLog; settle(): Promise<number>; inEachCapture: InEachCapture }
>();

export function logOf(traffic: Traffic) {
  const found = internals.get(traffic);
  if (found) return found;
  throw new TypeError(
    "toHaveSent needs the traffic fixture, as in expect(traffic).toHaveSent(name).",
  );
}

export class TrafficLog implements CaptureLog {
  readonly inspection: Inspection;
  readonly requests: RequestReader;
  /** Also automatic events, calls and pixels' hits. */
  readonly arrivals: Arrival[] = [];
  /** Those that the capture would not have seen without skipping time. */
  readonly lateEvents: TrafficEvent[] = [];
  /** Each gives a message if an event that came after an assertion has shown it to be wrong. */
  readonly assertions: (() => string | undefined)[] = [];
  period!: Period;
  hasPage = false;
  /** Whether `withoutConsent` was used, in which no event is the wanted result. */
  checksConsent = false;
  private periodNumber = 0;
  /** For each call of `withoutConsent` that is under way, the vendors that it exempts. */
  private exemptions = new Set<Vendor[]>();
  private events: SeenEvent[] = [];
  private emitter = new EventEmitter().setMaxListeners(0);

  constructor(
    private rules: Rules,
    isIgnored: HostTest,
  ) {
    this.inspection = new Inspection({ ...rules, skip: (text) => this.rules.warnings.skip(text) });
    this.requests = new RequestReader(this.beginPeriod().sink, isIgnored);
  }

  /** They apply to the events from now on. */
  setRules(rules: Rules): void {
    this.rules = rules;
    Object.assign(this.inspection, { plan: rules.plan, off: rules.off });
  }

  beginPeriod(isOutsideTest?: boolean): Period {
    const [periodNumber, exemptions] = [++this.periodNumber, [...this.exemptions]];
    const needsConsent = ({ source }: Vendor) =>
      exemptions.some((exempt) => exempt.every((vendor) => vendor.source !== source));
    return (this.period = {
      sink: {
        onEvent: (event) => this.take(event, periodNumber),
        onRefusal: (refusal) => this.inspection.onRefusal(refusal),
      },
      lateSink: { onEvent: (event) => this.lateEvents.push(event) },
      withoutConsent: exemptions.length ? needsConsent : undefined,
      isOutsideTest,
    });
  }

  get inputError(): string | undefined {
    const { inputErrors } = this.requests;
    return inputErrors.length
      ? uncheckedMessage(inputErrors[0].text, inputErrors.length)
      : undefined;
  }

  recheckAssertions(): string[] {
    const messages = this.assertions.flatMap((check) => check() ?? []);
    return messages.map((message) => `An event that arrived late breaks an assertion. ${message}`);
  }

  /** What a reader of the issues should know of the requests. */
  get warnings(): string[] {
    return this.requests.silentLibraries.map(
      ({ label, advice }) => `The app has ${label}, but none of its events came. ${advice}`,
    );
  }

  read(request: SeenRequest): AnalyticsRequest | undefined {
    try {
      return this.requests.read(request);
    } catch (error) {
      return void this.requests.addInputError(causeOf(error));
    }
  }

  isForVendor(request: TrafficRequest): boolean {
    const decoded = attempt(() => decodeRequest(request));
    return decoded ? !("error" in decoded) || decoded.isSure : !!vendorOfSetup(request.url);
  }

  traffic(inEachCapture: InEachCapture): Traffic {
    const traffic: Traffic = {
      events: this.events,
      waitFor: (name, options) => this.waitFor(name, inEachCapture, options),
      issues: () => inEachCapture(waitForBatches).then(() => this.issues()),
      withoutConsent: (steps, options) => this.withoutConsent(steps, inEachCapture, options),
    };
    const settle = async () => {
      await inEachCapture(waitForBatches);
      await this.beginPeriodIn(inEachCapture);
      return this.periodNumber - 1;
    };
    internals.set(traffic, { log: this, settle, inEachCapture });
    return traffic;
  }

  private beginPeriodIn(inEachCapture: InEachCapture): Promise<unknown> {
    const period = this.beginPeriod();
    return inEachCapture((capture) => capture.begin(period));
  }

  private async withoutConsent<T>(
    steps: () => T | Promise<T>,
    inEachCapture: InEachCapture,
    { except = [] }: ConsentOptions = {},
  ): Promise<T> {
    if (typeof steps !== "function")
      throw new TypeError("withoutConsent needs a function with the steps.");
    const exempt = [except].flat().map(vendorNamed);
    // An event without a timestamp belongs to the period in which it arrives, hence the waits.
    await inEachCapture(waitForBatches);
    this.checksConsent = true;
    this.exemptions.add(exempt);
    await this.beginPeriodIn(inEachCapture);
    const [start, unloaded] = [Date.now(), new Set<Vendor>()];
    let result: T;
    try {
      result = await steps();
    } finally {
      await inEachCapture(async (capture) => {
        await capture.waitForAppRequests();
        await waitForBatches(capture);
        for (const vendor of await capture.missingScripts.vendorsSince(start)) unloaded.add(vendor);
      });
      this.exemptions.delete(exempt);
      await this.beginPeriodIn(inEachCapture);
    }
    exempt.forEach((vendor) => unloaded.delete(vendor));
    if (unloaded.size) throw new Error(describeUnloaded(Array.from(unloaded)));
    return result;
  }

  private take(sent: TrafficEvent, periodNumber: number): void {
    const { event, isPrimary } = this.inspection.onEvent(sent) ?? {};
    if (!event || (!hasContent(sent) && sent.kind !== "call")) return;
    const properties = JSON.parse(JSON.stringify(event.values)) as SeenEvent["properties"];
    const seen = { event: event.eventName, properties, source: event.source };
    this.arrivals.push({ seen, sent, periodNumber });
    if (isPrimary) this.events.push(seen);
    this.emitter.emit("event");
  }

  /** Resolves once the condition holds, or the time is over. */
  async waitUntil(
    holds: (arrivals: Arrival[]) => boolean,
    inEachCapture: InEachCapture,
    timeout = WAIT_MS,
  ): Promise<void> {
    const end = performance.now() + timeout;
    let queuesAreRead = true;
    while (!holds(this.arrivals) && performance.now() < end) {
      const signal = AbortSignal.timeout(
        Math.ceil(Math.min(QUEUE_POLL_MS, Math.max(end - performance.now(), 0))),
      );
      const next = once(this.emitter, "event", { signal }).catch(ignore);
      if (queuesAreRead) {
        queuesAreRead = false;
        void inEachCapture(readSilentQueues)
          .catch(ignore)
          .then(() => (queuesAreRead = true));
      }
      await next;
    }
  }

  private async waitFor(
    name: string,
    inEachCapture: InEachCapture,
    { timeout = WAIT_MS, where }: WaitOptions = {},
  ): Promise<SeenEvent> {
    const isWanted = ({ seen }: Arrival) => seen.event === name && (!where || where(seen));
    await this.waitUntil((arrivals) => arrivals.some(isWanted), inEachCapture, timeout);
    const found = this.arrivals.find(isWanted);
    if (found) return found.seen;
    const kind = where ? " that fits `where`" : "";
    throw new Error(
      `No ${JSON.stringify(maskName(name))} event${kind} came within ${timeout} ms. ${this.describeSeen(name)}`,
    );
  }

  /** For an event of that name which has not come. */
  describeSeen(wanted: string): string {
    const { inputErrors, silentLibraries } = this.requests;
    const seen = new Map(this.events.map(({ event }) => [maskName(event), event]));
    const names = Array.from(seen.keys(), (name) => JSON.stringify(name));
    const ending = (!seen.has(wanted) && didYouMean(wanted, seen)) || ".";
    return [
      names.length ? `Seen: ${listSome(names, MAX_NAMED)}${ending}` : "No event was seen.",
      ...(inputErrors.length ? [`Also, ${inputErrors[0].text}.`] : []),
      ...(names.length
        ? silentLibraries.map(({ advice }) => advice)
        : VENDORS.flatMap(({ silence }) => silence?.testAdvice ?? [])),
    ].join(" ");
  }

  private issues(): TrafficIssue[] {
    const issues = this.inspection.issues();
    const { warnings } = this.rules;
    this.warnings.forEach((warning) => warnings.warn(warning));
    if (this.requests.skipWarning) warnings.skip(this.requests.skipWarning);
    const failure = this.inputError ?? warnings.failure?.message;
    if (failure) throw Object.assign(new Error(failure), { issues });
    return issues;
  }
}
