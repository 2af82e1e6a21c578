// The calls in the queues of a context's pages. They become events only if the vendor's script will
// not send them, so that each counts once.
import { attempt } from "../../../support/safely.js";
import { readDataLayerEvents } from "../../traffic/decodeExport.js";
import { readItem } from "../../traffic/decodeRequest.js";
import type { TrafficEvent } from "../../vendors/common/event.js";
import type { Queue, QueuedCall, QueueState, Role, Visitor } from "../../vendors/common/queue.js";
import type { Vendor } from "../../vendors/common/Vendor.js";
import { vendorOf } from "../../vendors/registry.js";
import type { QueueMessage } from "./inPage/messages.js";
import type { Timeline } from "./Timeline.js";

type Call = QueuedCall & { isMuted?: boolean };

/** One vendor's queue in one load of a page. */
interface PageQueue {
  vendor: Vendor & { queue: Queue };
  state: QueueState;
  read: ReturnType<Queue["open"]>;
  latest: QueueMessage;
  /** When the page asked for the script. No call could have been sent earlier. */
  askedAt?: number;
  /** Whether the script has arrived or failed. Later calls would have reached it one by one. */
  hasStarted?: boolean;
  /** The calls that have not been turned into events, or dropped. */
  waiting: Call[];
  /** The calls that a wait has not yet looked at. */
  fresh: Call[];
  /** The events that were made of its calls, in case the script turns out to be refused. */
  events: TrafficEvent[];
}

export class QueuedCalls {
  /** The sources of the vendors whose queues were read. */
  readonly readSources = new Set<string>();
  private queues = new Map<string, PageQueue>();
  private visitors = new Map<string, Visitor>();
  private heardSources = new Set<string>();

  constructor(
    private timeline: Timeline,
    private readsDataLayer: boolean,
  ) {}

  /** Whether a wait for the libraries could bring out more events. */
  get hasWaitingCalls(): boolean {
    return Array.from(this.queues.values()).some(
      (queue) =>
        (queue.waiting.length > 0 && this.isSilent(queue)) ||
        (queue.fresh.length > 0 && this.standsForDataLayer(queue)),
    );
  }

  noteHit({ source }: TrafficEvent): void {
    this.heardSources.add(source);
  }

  receive(message: QueueMessage): void {
    const queue = this.queueOf(message);
    const { scripts, now } = (queue.latest = message);
    queue.state.scripts = scripts.map(([url]) => url);
    queue.state.hasLoaded = scripts.some(([, state]) => state === "loaded");
    if (scripts.length) queue.askedAt ??= now;
    const calls = message.calls.map(({ json, ...call }) => ({
      ...call,
      item: JSON.parse(json) as unknown,
    }));
    for (const list of [queue.state.calls, queue.waiting, queue.fresh]) list.push(...calls);
    if (scripts.length && scripts.every(([, state]) => state !== "loading")) this.start(queue);
    if (scripts.length && scripts.every(([, state]) => state === "failed" || state === "refused"))
      this.release(queue, () => true);
  }

  /** For when every script has had the time to load, and to send what it holds. */
  releaseSilent(): void {
    for (const queue of this.queues.values()) {
      const isSilent = this.isSilent(queue);
      if (queue.askedAt !== undefined) {
        this.start(queue);
        this.release(queue, ({ isMuted }) => isSilent || !!isMuted);
      }
      for (const call of queue.fresh.splice(0)) this.examine(queue, call);
    }
  }

  /** A library that has taken its queue over gets the later calls unseen, and may drop them on purpose. */
  private isSilent({ vendor, askedAt, latest }: PageQueue): boolean {
    const seesAllCalls = !!vendor.queue.entry || !latest.isTakenOver;
    return askedAt !== undefined && seesAllCalls && !this.heardSources.has(vendor.source);
  }

  /** With the option `dataLayer`, the calls count even if the page asks for no script. */
  private standsForDataLayer({ vendor, askedAt }: PageQueue): boolean {
    return this.readsDataLayer && !!vendor.readsDataLayer && askedAt === undefined;
  }

  private queueOf(message: QueueMessage): PageQueue {
    const { source, documentId } = message;
    const id = `${documentId} ${source}`;
    if (!this.visitors.has(source)) this.visitors.set(source, {});
    if (!this.queues.has(id)) {
      const vendor = vendorOf(source) as PageQueue["vendor"];
      const state = {
        id,
        scripts: [],
        hasLoaded: false,
        calls: [],
        visitor: this.visitors.get(source)!,
      };
      const read = vendor.queue.open(state);
      this.queues.set(id, {
        vendor,
        state,
        read,
        latest: message,
        waiting: [],
        fresh: [],
        events: [],
      });
    }
    return this.queues.get(id)!;
  }

  /** Orders the calls as the script would on its arrival. */
  private start(queue: PageQueue): void {
    const { roles } = queue.vendor.queue;
    if (queue.hasStarted || !roles) return;
    const callsOf = (role: Role) => queue.waiting.filter((call) => roles.of(call) === role);
    for (const call of callsOf("start")) attempt(() => queue.read(call));
    queue.waiting = roles.order.flatMap(callsOf);
    queue.hasStarted = true;
  }

  /** Every call is read, since one that the script has sent may still set the user for a later one. */
  private release(queue: PageQueue, isUnsent: (call: Call) => boolean): void {
    const { vendor, askedAt, latest } = queue;
    for (const call of queue.waiting.splice(0)) {
      // The script would ignore a call that has no name.
      const events =
        attempt(() => queue.read(call).flatMap((item) => readItem(vendor, item))) ?? [];
      for (const event of isUnsent(call) ? events : []) {
        const { envelope = {} } = event;
        event.envelope = { ...envelope, url: envelope.url ?? call.page.url, time: call.at };
        event.id ??= `${queue.state.id} ${queue.state.calls.indexOf(call)}`;
        this.readSources.add(vendor.source);
        this.timeline.sinkFor(event, askedAt).onEvent(event);
        if (event.kind !== "call" && event.kind !== "unread") queue.events.push(event);
      }
    }
    const [refused] = latest.scripts.find(([, state]) => state === "refused") ?? [];
    for (const { source, eventName, id, envelope } of refused ? queue.events.splice(0) : []) {
      const where = { url: envelope?.url, host: new URL(refused!).host };
      const period = this.timeline.periodAt(envelope!.time!);
      period.sink.onRefusal?.({ source, eventName, id, envelope: where, refusedBy: "CSP" });
    }
  }

  private examine(queue: PageQueue, call: Call): void {
    const { vendor, state } = queue;
    const envelope = { url: call.page.url, time: call.at };
    const eventName = vendor.queue.nameIfLost?.(call, state);
    if (eventName) {
      const { sink, withoutConsent } = this.timeline.periodAt(call.at);
      const id = `${state.id} ${state.calls.indexOf(call)}`;
      const where = { url: envelope.url };
      if (!withoutConsent)
        sink.onRefusal?.({
          source: vendor.source,
          eventName,
          id,
          envelope: where,
          refusedBy: "noConfig",
        });
    } else if (this.standsForDataLayer(queue) && 0 in Object(call.item)) {
      for (const event of readDataLayerEvents(call.item))
        this.timeline.sinkFor(Object.assign(event, { envelope })).onEvent(event);
    }
  }
}
