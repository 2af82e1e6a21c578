// Uses a HAR's requests for documents to find the page load that an event belongs to.
import { recordIn, type Json } from "../../../support/json.js";
import type { TrafficEvent } from "../../vendors/common/event.js";
import { headerOf } from "./harRequest.js";

const MAX_REMEMBERED = 200;

export class PageLoads {
  private loads: { tab: unknown; at: number }[] = [];

  add({ pageref: tab, startedDateTime, request, _resourceType: type }: Json): void {
    const { headers } = recordIn(request);
    const isHtml = type === "document" || /^text\/html/.test(String(headerOf(headers, "accept")));
    if (!tab || !isHtml || /frame/.test(String(headerOf(headers, "sec-fetch-dest")))) return;
    this.loads.push({ tab, at: Date.parse(String(startedDateTime)) });
    if (this.loads.length > MAX_REMEMBERED) this.loads.shift();
  }

  /** By the event's time, since a library may send what an earlier load left in its queue. */
  annotate({ envelope = {} }: TrafficEvent, { pageref }: Json): void {
    const { view, time = 0 } = envelope;
    if (view === undefined) return;
    const load = this.loads.filter(({ tab, at }) => tab === pageref && at <= time).pop();
    if (load) envelope.pageLoad ??= String(load.at);
  }
}
