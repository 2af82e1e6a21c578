export interface TrafficOptions {
  /** A path to a plan file or folder, a parsed plan, or a list of them. */
  plan?: string | object | (string | object)[];
  /** A file to append each event to, for `check` and `draft`. Parallel workers may share it. */
  record?: string;
  /** Answers analytics requests, so that no event reaches a vendor. */
  block?: boolean;
  /** Requests to these hosts and their subdomains are neither checked nor blocked. */
  ignoreHosts?: string[];
  /** Reports e-mail addresses, payment card numbers and JWTs. */
  personalData?: boolean;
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
  /** For personal data: `"email"`, `"card"` or `"jwt"`. */
  kind?: string;
  message: string;
  count: number;
}

export interface WaitOptions {
  /** In milliseconds. The default is 10,000. */
  timeout?: number;
  /** Passes over the events for which it gives false. */
  where?: (event: SeenEvent) => boolean;
}

export interface Traffic {
  /** All so far, in the order in which they were sent. */
  events: SeenEvent[];
  /** The first event of that name, whether it has come already or is still to come. */
  waitFor(name: string, options?: WaitOptions): Promise<SeenEvent>;
  /** As `check --json` gives them. If a request was unreadable, it rejects, with them in `issues`. */
  issues(): Promise<TrafficIssue[]>;
}
