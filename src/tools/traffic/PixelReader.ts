// The requests to advertising pixels, and to trackers whose format is not supported.
import { digest } from "../digest.js";
import { Recent } from "../Recent.js";
import type { TrafficSink } from "../vendors/common/event.js";
import { unreadTrackerOf, type PixelRequest } from "../vendors/pixels/readPixel.js";
import { vendorOf } from "../vendors/registry.js";
import type { AnalyticsRequest, SeenRequest } from "./SeenRequest.js";

/** A pixel sends the copies of a hit at about the same time. */
const MAX_REMEMBERED = 10_000;

export class PixelReader {
  /** The requests with hits that were checked, readable or not. */
  count = 0;
  /** The labels of the pixels that were present, but not checked. */
  readonly unchecked = new Set<string>();
  readonly unsupported = new Set<string>();
  private unreadable = new Set<string>();
  private hitIds = new Recent<true>(MAX_REMEMBERED);

  constructor(private sink: TrafficSink) {}

  get warning(): string {
    const labels = Array.from(this.unreadable).sort().join(", ");
    return (
      labels &&
      `Some hits to ${labels} were not checked, since their bodies are missing or cannot be read.`
    );
  }

  read({ pixel, events, isUnreadable }: PixelRequest, request: SeenRequest): AnalyticsRequest {
    if (events.length || isUnreadable) this.count++;
    if (isUnreadable) this.unreadable.add(pixel.label);
    for (const event of events) {
      // A copy may have other parameters, so the filter for retries would not recognise it.
      if (event.id && this.hitIds.get(digest(String(event.id)))) continue;
      if (event.id) this.hitIds.set(digest(String(event.id)), true);
      event.envelope!.host = request.url.host;
      (request.sinkFor?.(event) ?? this.sink).onEvent(event);
    }
    // A pixel's server answers with anything, so its answer says nothing about delivery.
    return { vendor: vendorOf(pixel.source)!, refuse() {}, onStatus() {} };
  }

  noteUnchecked({ pixel, events, isUnreadable }: PixelRequest): void {
    if (!events.length && !isUnreadable) return;
    this.unchecked.add(pixel.label);
    this.sink.onUncheckedPixel?.(pixel.source);
  }

  noteIfUnsupported(request: SeenRequest): void {
    const label = unreadTrackerOf(request);
    if (!label) return;
    this.unsupported.add(label);
    this.sink.onUnreadTracker?.(label);
  }
}
