import type { Refusal, TrafficEvent, TrafficSink } from "../vendors/common/event.js";
import type { Tracker, TrafficRequest } from "../vendors/common/Vendor.js";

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

export interface AnalyticsRequest {
  vendor: Tracker;
  /** Tells the sink that the request's events did not arrive. */
  refuse(by: Refusal["refusedBy"]): void;
  onStatus(status: number): void;
}
