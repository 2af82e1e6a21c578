import { randomUUID } from "node:crypto";
import { digest } from "../hashOf.js";
import type { TrafficEvent, TrafficSink } from "../vendors/common/event.js";
import type { Vendor } from "../vendors/common/Vendor.js";
import { VENDORS } from "../vendors/registry.js";
import { decodeRequest, readBatch } from "./decodeRequest.js";
import type { HostTest } from "./hosts.js";
import type { AnalyticsRequest, SeenRequest } from "./SeenRequest.js";
import { UnreadableRequests, type RequestInputError } from "./UnreadableRequests.js";

/** A library sends a failed request again soon, or never. */
const MAX_RESENT = 10_000;

/** Picks the events out of all the requests that a browser makes. */
export class RequestReader {
  /** The analytics requests to ignored hosts. */
  ignored = 0;
  /** All requests so far. */
  total = 0;
  /** The analytics requests so far, readable or not. */
  count = 0;
  /** The labels of the trackers that got hits, but whose format is not supported. */
  readonly unsupported = new Set<string>();
  private unreadable = new UnreadableRequests();
  private started = new Set<Vendor>();
  private heard = new Set<Vendor>();
  /** The ids of the events in each body that may be sent once more, after a redirect or a failure. */
  private resent = new Map<string, unknown[]>();

  constructor(
    private sink: TrafficSink,
    private isIgnored: HostTest,
  ) {}

  /** The libraries that started but sent no event, which they do in an automated browser. */
  get silentLibraries(): { label: string; advice: string }[] {
    return Array.from(this.started)
      .filter((vendor) => !this.heard.has(vendor))
      .map(({ label, silence }) => ({ label, advice: silence!.testAdvice }));
  }

  /** The vendors' requests and items that could not be read. */
  get inputErrors(): RequestInputError[] {
    return this.unreadable.inputErrors;
  }

  /** It says that requests were skipped, if some were. */
  get skipWarning(): string | undefined {
    return this.unreadable.lookalikeWarning;
  }

  addInputError(text: string): void {
    this.unreadable.addError({ text, place: this.total });
  }

  /** Returns `undefined` for a request that is not analytics. */
  read(request: SeenRequest | undefined): AnalyticsRequest | undefined {
    this.total++;
    if (!request) return undefined;
    const decoded = decodeRequest(request);
    if (this.isIgnored(request.url.host)) return void (decoded && this.ignored++);
    for (const each of VENDORS)
      if (each.silence?.isStartRequest(request.url)) this.started.add(each);
    if (!decoded) return undefined;
    const { vendor } = decoded;
    const events: [TrafficEvent, TrafficSink][] = [];
    const ids: unknown[] = [];
    let hasMadeIds = false;
    const bodyKey = () => digest(request.body?.length ? request.body : request.url.search);

    if ("error" in decoded) {
      this.unreadable.add(request, decoded, this.total);
      if (!decoded.isSure) return undefined;
      this.note(vendor);
    } else if (decoded.items.length) {
      this.note(vendor);
      this.unreadable.noteRead(request);
      const earlierIds = this.resent.size ? this.takeResent(bodyKey()) : [];
      const take = (event: TrafficEvent) => {
        (event.envelope ??= {}).host = request.url.host;
        // An event without an id gets one, so that a refusal can refer to it.
        hasMadeIds ||= !event.id;
        event.id ||= earlierIds[ids.length] ?? randomUUID();
        ids.push(event.id);
        const sink = request.sinkFor?.(event) ?? this.sink;
        sink.onEvent(event);
        // A pixel's server answers with anything, so its answer says nothing about delivery.
        if (event.kind === "app" || event.kind === "automatic") events.push([event, sink]);
      };
      const fail = (text: string) => this.addInputError(`in a request to ${vendor.label}, ${text}`);
      readBatch(decoded, take, fail);
    } else if (vendor.readCopy) {
      // Only a test of consent has a use for it.
      const copy = { ...vendor.readCopy(request.url), source: vendor.source };
      const sink = request.sinkFor?.(copy);
      if (copy.envelope?.withoutConsent) sink?.onEvent(copy);
    }

    const refuse: AnalyticsRequest["refuse"] = (refusedBy) => {
      for (const [{ source, eventName, id, envelope: all = {}, origin }, sink] of events.splice(
        0,
      )) {
        const envelope = { host: all.host, url: all.url, page: all.page };
        sink.onRefusal?.({ source, eventName, id, envelope, refusedBy, origin });
      }
    };
    const onStatus = (status: number) => {
      if (hasMadeIds && status >= 307 && this.resent.size < MAX_RESENT)
        this.resent.set(bodyKey(), ids);
      if (status >= 400) refuse(status);
    };
    return { vendor, refuse, onStatus };
  }

  private takeResent(bodyKey: string): unknown[] {
    const ids = this.resent.get(bodyKey) ?? [];
    this.resent.delete(bodyKey);
    return ids;
  }

  private note(vendor: Vendor): void {
    if (vendor.hits === "unread") this.unsupported.add(vendor.label);
    else this.count++;
    this.heard.add(vendor);
  }
}
