// Takes a HAR's entries, and says what went wrong with it as a whole.
import { isRecord, recordIn, type Json } from "../../../support/json.js";
import { InputError } from "../../InputError.js";
import { Warnings } from "../../report/Warnings.js";
import { plural } from "../../text.js";
import type { HostTest } from "../../traffic/hosts.js";
import { RequestReader } from "../../traffic/RequestReader.js";
import type { RequestInputError } from "../../traffic/UnreadableRequests.js";
import type { TrafficEvent, TrafficSink } from "../../vendors/common/event.js";
import { readHarRequest, type Har } from "./harRequest.js";
import { PageLoads } from "./PageLoads.js";

const ATTACH = 'record the HAR with content: "attach"';
const LISTENER = "watch the page with avo-inspector/playwright, which gets every body";

function isForwarded(entry: Json, response: Json): boolean {
  const isRedirect = response.status === 307 || response.status === 308;
  return isRedirect || !!response._fetchedViaServiceWorker || !!entry._serviceWorkerRef;
}

export class HarReader {
  private requests: RequestReader;
  private pageLoads = new PageLoads();
  private hasAttached = false;
  /** Playwright writes a `postData` without content for a body that it had, and was told not to keep. */
  private hasOmitted = false;

  constructor(
    private har: Har,
    private label: string,
    private sink: TrafficSink,
    isIgnored: HostTest,
  ) {
    this.requests = new RequestReader(sink, isIgnored);
  }

  add(given: unknown): void {
    const entry = recordIn(given);
    const response = recordIn(entry.response);
    const { postData } = recordIn(entry.request);
    if (isRecord(postData)) {
      this.hasAttached ||= "_file" in postData;
      this.hasOmitted ||= !postData.text && !postData._file;
    }
    let request;
    try {
      request = readHarRequest(entry.request, this.har);
      if (request && typeof entry._resourceType === "string") request.type = entry._resourceType;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.requests.read(undefined);
      return this.requests.addInputError(error.message);
    }
    this.pageLoads.add(entry);
    const sinkFor = (event: TrafficEvent) => {
      this.pageLoads.annotate(event, entry);
      event.origin = `${this.label}, entry ${this.requests.total}`;
      return this.sink;
    };
    const taken = this.requests.read(
      request && Object.assign(request, { isForwarded: isForwarded(entry, response), sinkFor }),
    );
    const failure = String(response._error ?? response._failureText);
    if (/(\b|_)csp\b/i.test(failure)) taken?.refuse("CSP");
    else taken?.onStatus(Number(response.status));
  }

  get inputErrors(): string[] {
    return this.requests.inputErrors.map(
      (reason) => `${this.label}, entry ${reason.place}: ${reason.text}${this.adviceFor(reason)}`,
    );
  }

  printWarnings({ warn, skip }: Warnings): void {
    const { skipWarning, silentLibraries, count } = this.requests;
    if (skipWarning) skip(`${this.label}: ${skipWarning}`);
    for (const { label, advice } of count ? silentLibraries : [])
      warn(`${this.label} has ${label}, but none of its events. ${advice}`);
  }

  /** The reason why the file is unusable, if it is. */
  get whyUnusable(): string | undefined {
    const { count, total, ignored, silentLibraries, unsupported } = this.requests;
    const advice =
      silentLibraries[0]?.advice ??
      "Libraries hold events for up to 5 s, so wait before you save it, and accept any consent banner.";
    if (count) return undefined;
    if (unsupported.size && !silentLibraries.length) {
      const labels = Array.from(unsupported).sort().join(", ");
      return `${this.label} has no analytics request that can be checked. It has hits to ${labels}, whose format is not supported.`;
    }
    if (ignored) return `${this.label} has analytics requests only to the hosts that are ignored.`;
    return `${this.label} has no analytics request among its ${plural(total, "request")}. ${advice}`;
  }

  private adviceFor({ kind }: RequestInputError): string {
    const { creator } = this.har;
    if (kind !== "missing" && kind !== "corrupted") return "";
    if (/Playwright/.test(creator) || this.hasAttached) {
      const wouldAttach = !this.hasAttached && (kind === "corrupted" || this.hasOmitted);
      return wouldAttach
        ? `. To keep it, ${ATTACH}`
        : `. Playwright's HARs lack Blobs and beacons: ${LISTENER}`;
    }
    if (/WebInspector/.test(creator)) {
      return `. Chrome's DevTools lose some beacons' bodies: save the HAR from Firefox, or ${LISTENER}`;
    }
    return creator
      ? `. The tool that wrote it does not keep such bodies: save the HAR from Firefox, or ${LISTENER}`
      : `. Save the HAR from Firefox or, in Playwright, ${ATTACH}`;
  }
}
