import type { CheckOptions } from "../../inspection/CheckOptions.js";

export interface CaptureOptions {
  /** Answers analytics requests, so that no event reaches a vendor. It is on by default. */
  block?: boolean;
  /** Requests to these hosts and their subdomains are neither checked nor blocked. */
  ignoreHosts?: string[];
  /** Keeps the page from seeing that it is automated, which silences PostHog. The fixture does by default. */
  hideAutomation?: boolean;
  /** Also reads events from `window.dataLayer`, or from the array with this name. */
  dataLayer?: boolean | string;
}

export type { CheckOptions };

export interface SnapshotOptions {
  /** Properties whose values vary, by name or by a path such as `items[].sku`. A name may have `*`. */
  mask?: string | RegExp | (string | RegExp)[];
  /** Events to leave out. */
  ignore?: string | RegExp | (string | RegExp)[];
}

/** What each test is checked against. Paths are relative to the config file. */
export interface GateOptions extends CheckOptions {
  /** A plan file or folder, or a list of them. The reporter drafts one file that is missing. */
  plan?: string | string[];
  /** Holds each test to the events and values that it sent before. A path names a file of format 1. */
  snapshot?: boolean | string | SnapshotOptions;
  /** A file of known issues, which fail nothing. */
  baseline?: string;
}

/** The fixture's options, under `use: { analytics }`. */
export interface AnalyticsOptions extends CaptureOptions, GateOptions {}

export interface ReporterOptions extends GateOptions {
  /** Whether a planned event that never came fails a whole run. It does by default. */
  requireAll?: boolean;
  /** A file for this run's events, for `check` and `draft`. */
  record?: string;
}

export interface TrafficOptions extends CaptureOptions, CheckOptions {
  /** A path to a plan file or folder, a parsed plan, or a list of them. */
  plan?: string | object | (string | object)[];
  /** A file to append each event to, for `check` and `draft`. Parallel workers may share it. */
  record?: string;
}

export interface SeenEvent {
  event: string;
  properties: Record<string, unknown>;
  /** The vendor, such as `"segment"` or `"ga4"`. */
  source: string;
}

export interface TrafficIssue {
  code: string;
  eventName: string;
  propertyName?: string;
  /** Distinguishes the issues of one code at one place, such as `"email"` and `"card"`. */
  kind?: string;
  message: string;
  count: number;
}

export interface WaitOptions {
  /** In milliseconds. The default is 10,000. */
  timeout?: number;
  /** Skips the events for which it returns false. */
  where?: (event: SeenEvent) => boolean;
}

export interface SentOptions {
  /** How often each vendor that gets the event must get it. The default is at least once. */
  times?: number;
  /** In milliseconds. The default is 10,000. */
  timeout?: number;
  /** Looks only at the events to this vendor, such as `"ga4"`. */
  source?: string;
}

export interface ConsentOptions {
  /** Vendors that need no consent, such as `"plausible"`. */
  except?: string | string[];
}

export interface Traffic {
  /** The app's events so far, and any others that the plan lists, in the order in which they were sent. */
  events: SeenEvent[];
  /** The first event of that name, whether it has come already or is still to come. */
  waitFor(name: string, options?: WaitOptions): Promise<SeenEvent>;
  /**
   * As `check --json` gives them, after waiting for the libraries' buffered events. If a request was
   * unreadable, it rejects, with them in `issues`.
   */
  issues(): Promise<TrafficIssue[]>;
  /** Runs the steps, and makes each event that is tracked in them a `TrackedWithoutConsent` issue. */
  withoutConsent<T>(steps: () => T | Promise<T>, options?: ConsentOptions): Promise<T>;
}
