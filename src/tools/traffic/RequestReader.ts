import { randomUUID } from "node:crypto";
import { Recent } from "../Recent.js";
import type { BodyErrorKind } from "../vendors/common/body.js";
import type { Tracker, TrafficRequest, Vendor } from "../vendors/common/Vendor.js";
import { readPixel, unreadTrackerOf, type PixelRequest } from "../vendors/pixels/readPixel.js";
import { vendorOf, VENDORS } from "../vendors/registry.js";
import { decodeRequest, readBatch, type Unreadable } from "./decodeRequest.js";
import { digest } from "../digest.js";
import type { Refusal, TrafficEvent, TrafficSink } from "../vendors/common/event.js";
import type { HostTest } from "./hosts.js";

const MAX_LISTED = 10;
/** A forwarded copy of a request, its twin, arrives shortly before or after the original. */
const MAX_REMEMBERED = 10_000;

export interface SeenRequest extends TrafficRequest {
  /**
   * Whether the request may appear a second time, because a service worker or a redirect forwards
   * it.
   */
  isForwarded?: boolean;
  includesReplay?: boolean;
  /** Chooses another sink than the reader's for one of its events, and may add to its envelope. */
  sinkFor?(event: TrafficEvent): TrafficSink;
}

/**
 * A request or an item that could not be read. The text never quotes the request, which contains
 * keys.
 */
export interface RequestInputError {
  text: string;
  kind?: BodyErrorKind;
  /** The request's number, from 1. */
  place: number;
}

export interface AnalyticsRequest {
  vendor: Tracker;
  /** Tells the sink that the request's events did not arrive. */
  refuse(by: Refusal["refusedBy"]): void;
  onStatus(status: number): void;
}

/** The same for a request and for its twin, which may go to another host. */
const twinKeyOf = ({ url }: TrafficRequest) => digest(url.pathname + url.search);

/** Picks the events out of all the requests that a browser makes. */
export class RequestReader {
  /** The analytics requests so far, readable or not. */
  count = 0;
  /** The analytics requests to ignored hosts. */
  ignored = 0;
  /** All requests so far. */
  total = 0;
  /** The labels of the pixels that were present, but not checked. */
  readonly uncheckedPixels = new Set<string>();
  readonly unreadTrackers = new Set<string>();
  private unreadablePixels = new Set<string>();
  private pixelHits = new Recent<true>(MAX_REMEMBERED);
  private started = new Set<Vendor>();
  private heard = new Set<Vendor>();
  private found: (RequestInputError & {
    twinKey?: string;
    isForwarded?: boolean;
    lookalike?: string;
  })[] = [];
  /** How many requests were read, and how many of those were forwarded, by their twins' key. */
  private twins = new Map<string, { read: number; forwarded: number }>();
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
    return this.unexplained().filter(({ lookalike }) => !lookalike);
  }

  /**
   * A warning about unreadable requests that only resemble a vendor's by their path, if there are
   * any.
   */
  private get lookalikeWarning(): string | undefined {
    const places = this.unexplained().flatMap(({ lookalike }) => lookalike ?? []);
    const distinct = Array.from(new Set(places));
    const rest = distinct.length > MAX_LISTED ? ` and ${distinct.length - MAX_LISTED} more` : "";
    if (!places.length) return undefined;
    return `Not checked, since the body cannot be read and only the path is like an analytics vendor's: ${distinct.slice(0, MAX_LISTED).join(", ")}${rest}.`;
  }

  get warnings(): string[] {
    const pixels = Array.from(this.unreadablePixels).sort().join(", ");
    const ofPixels =
      pixels &&
      `Some hits to ${pixels} were not checked, since their bodies are missing or cannot be read.`;
    return [this.lookalikeWarning ?? "", ofPixels].filter(Boolean);
  }

  addInputError(text: string): void {
    this.found.push({ text, place: this.total });
  }

  /** Returns `undefined` for a request that is not analytics. */
  read(request: SeenRequest | undefined): AnalyticsRequest | undefined {
    this.total++;
    if (!request) return undefined;
    const decoded = decodeRequest(request);
    // A pixel's URL is certain, so it counts for more than a body that cannot be read.
    const pixel =
      decoded && "items" in decoded && decoded.items.length ? undefined : readPixel(request);
    if (this.isIgnored(request.url.host))
      return void ((decoded || (pixel && this.sink.checksPixels)) && this.ignored++);
    if (pixel && this.sink.checksPixels) return this.readHits(pixel, request);
    if (pixel && (pixel.events.length || pixel.isUnreadable)) {
      this.uncheckedPixels.add(pixel.pixel.label);
      this.sink.onUncheckedPixel?.(pixel.pixel.source);
    }
    const unread = !decoded && !pixel && unreadTrackerOf(request);
    if (unread) {
      this.unreadTrackers.add(unread);
      this.sink.onUnreadTracker?.(unread);
    }
    for (const each of VENDORS)
      if (each.silence?.isStartRequest(request.url)) this.started.add(each);
    if (!decoded) return undefined;
    const { vendor } = decoded;
    const events: [TrafficEvent, TrafficSink][] = [];
    let hasMadeIds = false;
    const bodyKey = () => digest(request.body?.length ? request.body : request.url.search);

    if ("error" in decoded) {
      this.noteUnreadable(request, decoded);
      if (!decoded.isSure) return undefined;
      this.note(vendor);
    } else if (decoded.items.length) {
      this.note(vendor);
      this.noteRead(request);
      const earlierIds = this.resent.size ? this.takeResent(bodyKey()) : [];
      const take = (event: TrafficEvent) => {
        (event.envelope ??= {}).host = request.url.host;
        // An event without an id gets one, so that a refusal can refer to it.
        hasMadeIds ||= !event.id;
        event.id ||= earlierIds[events.length] ?? randomUUID();
        const sink = request.sinkFor?.(event) ?? this.sink;
        sink.onEvent(event);
        events.push([event, sink]);
      };
      const fail = (text: string) => this.addInputError(`in a request to ${vendor.label}, ${text}`);
      readBatch(decoded, take, fail, request.includesReplay ? take : undefined);
    }

    const refuse: AnalyticsRequest["refuse"] = (refusedBy) => {
      for (const [{ source, eventName, id, envelope, origin }, sink] of events.splice(0)) {
        sink.onRefusal?.({
          source,
          eventName,
          id,
          envelope: {
            host: envelope!.host,
            url: envelope!.url,
            page: envelope!.page,
            product: envelope!.product,
          },
          refusedBy,
          origin,
        });
      }
    };
    const onStatus = (status: number) => {
      if (hasMadeIds && status >= 307 && this.resent.size < MAX_REMEMBERED) {
        this.resent.set(
          bodyKey(),
          events.map(([{ id }]) => id),
        );
      }
      if (status >= 400) refuse(status);
    };
    return { vendor, refuse, onStatus };
  }

  private readHits({ pixel, events, isUnreadable }: PixelRequest, request: SeenRequest) {
    if (events.length || isUnreadable) this.count++;
    if (isUnreadable) this.unreadablePixels.add(pixel.label);
    for (const event of events) {
      // A copy may have other parameters, so the filter for retries would not recognise it.
      if (event.id && this.pixelHits.get(digest(String(event.id)))) continue;
      if (event.id) this.pixelHits.set(digest(String(event.id)), true);
      event.envelope!.host = request.url.host;
      (request.sinkFor?.(event) ?? this.sink).onEvent(event);
    }
    // A pixel's server answers with anything, so its answer says nothing about delivery.
    return { vendor: vendorOf(pixel.source)!, refuse() {}, onStatus() {} };
  }

  private takeResent(bodyKey: string): unknown[] {
    const ids = this.resent.get(bodyKey) ?? [];
    this.resent.delete(bodyKey);
    return ids;
  }

  private note(vendor: Vendor): void {
    this.count++;
    this.heard.add(vendor);
  }

  private noteRead(request: SeenRequest): void {
    const key = twinKeyOf(request);
    const twins = this.twins.get(key) ?? { read: 0, forwarded: 0 };
    if (this.twins.size >= MAX_REMEMBERED) this.twins.delete(this.twins.keys().next().value!);
    this.twins.set(key, twins);
    twins.read++;
    if (request.isForwarded) twins.forwarded++;
  }

  private noteUnreadable(request: SeenRequest, { vendor, error, isSure }: Unreadable): void {
    const { url } = request;
    this.found.push({
      text: `a request to ${vendor.label} cannot be read: ${error.message}`,
      kind: error.kind,
      place: this.total,
      twinKey: error.kind === "missing" ? twinKeyOf(request) : undefined,
      isForwarded: request.isForwarded || vendor.hasUniqueUrl?.(url),
      // A path's start may hold a key.
      lookalike: isSure ? undefined : url.host + url.pathname.replace(/[\w-]{24,}/g, "…"),
    });
  }

  /**
   * A forwarded request often appears once without its body. That is not an error if its twin was
   * read.
   */
  private unexplained() {
    const used = new Map<string, number>();
    return this.found.filter(({ twinKey = "", isForwarded }) => {
      const twins = this.twins.get(twinKey);
      const taken = used.get(twinKey) ?? 0;
      if (!twins || taken >= (isForwarded ? twins.read : twins.forwarded)) return true;
      used.set(twinKey, taken + 1);
      return false;
    });
  }
}
