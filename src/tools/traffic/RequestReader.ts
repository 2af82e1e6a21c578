import { decodeRequest, readBatch, UnreadableRequest } from "./decodeRequest.js";
import { isPostHogSetup, posthog } from "./posthog.js";
import type { TrafficEvent, TrafficRequest, Vendor } from "./vendor.js";

/** Picks the events out of all the requests that a browser makes. */
export class RequestReader {
  /** The analytics requests so far, readable or not. */
  count = 0;
  private hasPostHogSetup = false;
  private hasPostHogEvents = false;

  constructor(private onEvent: (event: TrafficEvent) => void) {}

  get isPostHogSilent(): boolean {
    return this.hasPostHogSetup && !this.hasPostHogEvents;
  }

  /** Gives the vendor whose request it is. A problem never quotes the request, which holds keys. */
  read(request: TrafficRequest, onProblem: (problem: string) => void): Vendor | undefined {
    this.hasPostHogSetup ||= isPostHogSetup(request.url);
    try {
      const batch = decodeRequest(request);
      if (!batch?.items.length) return batch?.vendor;
      readBatch(batch, this.onEvent, (problem) =>
        onProblem(`in a request to ${batch.vendor.label}, ${problem}`),
      );
      return this.note(batch.vendor);
    } catch (error) {
      if (!(error instanceof UnreadableRequest)) throw error;
      onProblem(`a request to ${error.vendor.label} cannot be read: ${error.message}`);
      return this.note(error.vendor);
    }
  }

  private note(vendor: Vendor): Vendor {
    this.count++;
    this.hasPostHogEvents ||= vendor === posthog;
    return vendor;
  }
}
