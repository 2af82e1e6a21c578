// What the user did in a context and when, to say where and upon what each event was tracked.
import { randomUUID } from "node:crypto";
import { attempt } from "../../support/safely.js";
import type { Envelope, TrafficEvent } from "../vendors/common/event.js";
import { vendorOf } from "../vendors/registry.js";
import type { Mark } from "./inPage/watchInput.js";

const MAX_MARKS = 2000;
/** How long after its call a library may stamp an event: once it runs, and while it starts. */
const [LAG_MS, STARTING_LAG_MS] = [300, 10_000];
/** Inputs that are closer than this cannot be told apart by any library's clock. */
const AT_ONCE_MS = 20;
/** From a call of `gtag` to its request, at the very most. */
const GTAG_MS = 15_000;

interface Moment extends Mark {
  id: number;
  tab: unknown;
}

/** What a library has sent so far. */
interface Progress {
  firstAt: number;
  /** The time of the app's latest event, and the press before it. */
  latestAt: number;
  press?: Moment;
  /** The time of the first such event after that press. */
  answeredAt?: number;
  isVague?: boolean;
}

const hasRepeat = (values: unknown[]) => new Set(values).size < values.length;
const targetsOf = (presses: Moment[]) => presses.map(({ target }) => target);

/** The latest earlier press on a control of the same sort, such as another row's, which may send the same event. */
const rivalOf = (press: Moment, presses: Moment[]) =>
  presses.filter(({ id, control }) => id < press.id && control && control === press.control).at(-1);

export class Timeline {
  private context = randomUUID();
  private moments: Moment[] = [];
  private count = 0;
  /** When the first GA4 hit of each page load came. */
  private gtagStarts = new Map<unknown, number>();
  private libraries = new Map<string, Progress>();

  add(mark: Mark, tab: unknown): void {
    if (this.moments.push({ ...mark, tab, id: ++this.count }) > MAX_MARKS) this.moments.shift();
  }

  annotate({ source, isAutomatic, envelope = {} }: TrafficEvent): void {
    const { time, url } = envelope;
    const earlier = this.moments.filter(({ at }) => at <= (time ?? Infinity));
    const visits = earlier.filter(({ path }) => path);
    if (typeof url !== "string") envelope.page = visits.at(-1)?.path;
    envelope.context = this.context;
    if (vendorOf(source)?.hasNoTimestamps) return this.doubtGtag(envelope);

    const path = attempt(() => new URL(String(url)).pathname);
    const open = Array.from(new Map(visits.map((visit) => [visit.tab, visit])).values());
    const candidates = open.filter((visit) => !path || visit.path === path);
    // Two tabs that show one page send the same.
    if (!time || hasRepeat(candidates.map((visit) => visit.path))) return;
    if (envelope.view !== undefined && candidates.length === 1)
      envelope.pageLoad = String(candidates[0].id);
    const isVague = this.isVague(`${source} ${envelope.host}`, time, !!isAutomatic, earlier);
    if (!isVague) envelope.action = earlier.at(-1)?.id;
  }

  /** Whether the events of two presses may both bear a time after the second. */
  private isVague(library: string, time: number, isAutomatic: boolean, earlier: Moment[]): boolean {
    const progress = this.libraries.get(library) ?? { firstAt: time, latestAt: 0 };
    this.libraries.set(library, progress);
    const loadedAt = earlier.filter(({ isLoad }) => isLoad).at(-1)?.at ?? 0;
    if (progress.firstAt < loadedAt) progress.firstAt = time;
    const presses = earlier.filter(({ target, at }) => target && at > time - STARTING_LAG_MS);
    const [press, before] = [presses.at(-1), presses.at(-2)];
    if (!press) return false;

    if (press !== progress.press) {
      progress.answeredAt = time;
      const from = Math.max(progress.latestAt, progress.firstAt < press.at ? press.at - LAG_MS : 0);
      progress.isVague =
        (!!before &&
          (before.target === press.target ||
            (press.at - before.at < AT_ONCE_MS && !press.isTyping))) ||
        press.at === loadedAt ||
        hasRepeat(targetsOf(presses.filter(({ at }) => at > from)));
    }
    if (!isAutomatic) Object.assign(progress, { press, latestAt: time });
    const rival = rivalOf(press, presses);
    if (progress.isVague || !rival || rival.at < loadedAt) return !!progress.isVague;
    // Handlers that await an answer track later than the next press, and about as far apart.
    const [apart, answeredAt] = [press.at - rival.at, progress.answeredAt!];
    const wasStarting = progress.firstAt > rival.at;
    return wasStarting || answeredAt - press.at > apart || time - answeredAt >= apart / 2;
  }

  /** Its events have no time, so all that is known is what happened before their request. */
  private doubtGtag(envelope: Envelope): void {
    const now = Math.min(Date.now(), (this.moments.at(-1)?.at ?? 0) + GTAG_MS / 2);
    const recent = this.moments.filter(({ at }) => at > now - GTAG_MS);
    const presses = recent.filter(({ target }) => target);
    // A test's page is always in front, where only a gap of 0 is left out.
    const gap = envelope.gap ?? 0;
    const spansPresses = presses.some(
      ({ at, isTyping }, index) => index && !isTyping && at - presses[index - 1].at <= gap + 2,
    );
    const startedAt = this.gtagStarts.get(envelope.pageLoad) ?? Date.now();
    this.gtagStarts.set(envelope.pageLoad, startedAt);
    const hasRivals = presses.some((press) => {
      const rival = rivalOf(press, presses);
      // What was tracked while it loaded, or waited for consent, is replayed all at once.
      return rival && (rival.at < startedAt || gap >= (press.at - rival.at) / 2);
    });
    const isVague = spansPresses || hasRivals || hasRepeat(targetsOf(presses));
    envelope.gap = isVague ? undefined : gap;
    // It leaves the fragment out, and an app may leave a page without a view and come back.
    const paths = recent.flatMap(({ path }) => path ?? []);
    if (hasRepeat(paths) && recent.some(({ path, isLoad }) => path && !isLoad))
      envelope.view = undefined;
  }
}
