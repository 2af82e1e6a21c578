import type { Refusal, TrafficEvent, TrafficSink } from "../vendors/common/event.js";
import type { Vendor, TrafficRequest } from "../vendors/common/Vendor.js";

export interface SeenRequest extends TrafficRequest {
  /** A service worker or a redirect forwards it, so it may appear a second time. */
  isForwarded?: boolean;
  /** Chooses another sink than the reader's for one of its events, and may add to its envelope. */
  sinkFor?(event: TrafficEvent): TrafficSink;
}

export interface AnalyticsRequest {
  vendor: Vendor;
  /** Tells the sink that the request's events did not arrive. */
  refuse(by: Refusal["refusedBy"]): void;
  onStatus(status: number): void;
}
