// Sorts events into the versions of their app, and chooses the two to compare.
import coerce from "semver/functions/coerce.js";
import { recordIn } from "../../support/json.js";
import { InputError } from "../InputError.js";
import { clip } from "../inspection/issues/IssueList.js";
import { readEvent } from "../inspection/values/readEvent.js";
import { listSome } from "../text.js";
import { createRetryFilter } from "../traffic/retries.js";
import { isTraits } from "../vendors/common/calls.js";
import { isView, type TrafficEvent, type TrafficSink } from "../vendors/common/event.js";
import { timeIn } from "../vendors/common/readers.js";
import { vendorOf } from "../vendors/registry.js";
import { Places, Release } from "./Release.js";

/** Such as `2.1`, `v2.1.0-beta.1` or `2.1.0 (417)`, but not a commit's hash. */
const NUMBERED = /^v?\d{1,6}(\.\d+)*([-+ ].*)?$/i;
const MAX_VERSIONS = 1000;

const semverOf = ({ version }: Release) =>
  NUMBERED.test(version) ? coerce(version, { includePrerelease: true }) : null;

export class Releases implements TrafficSink {
  readonly places = new Places();
  /** The events that have no version, and so are skipped. */
  unversioned = 0;
  private apps = new Set<string>();
  private byVersion = new Map<string, Release>();
  private isRetry = createRetryFilter();

  constructor(private app?: string) {}

  onEvent(event: TrafficEvent): void {
    const { kind, sent = {}, libraryProperties = {}, envelope = {} } = event;
    const isPageView = isView(event) && kind !== "pixel" && !isTraits(event);
    if ((kind !== "app" && !isPageView) || this.isRetry(event)) return;
    const app = String(sent.appName ?? "");
    if (this.app !== undefined && app !== this.app) return void this.noteApp(app);
    const given =
      sent.appVersion ??
      envelope.appVersion ??
      vendorOf(event.source)?.appVersionOf?.(libraryProperties) ??
      recordIn(event.properties).app_version;
    const version = clip(String(given ?? "").trim());
    if (!version) return void (this.unversioned += Number(kind === "app"));
    this.noteApp(app);
    if (!this.byVersion.has(version) && this.byVersion.size >= MAX_VERSIONS)
      throw new InputError("the events have over 1,000 app versions");
    const release =
      this.byVersion.get(version) ??
      this.byVersion.set(version, new Release(version)).get(version)!;
    // Avo's older SDKs have other names for the visitor.
    const visitor = sent.streamId || sent.anonymousId || sent.trackingId || envelope.visitor;
    const samplingRate = Number(sent.samplingRate);
    const places = this.places.of(clip(event.eventName), readEvent(event, undefined).values);
    release.add(
      places,
      visitor ? String(visitor) : undefined,
      samplingRate > 0 && samplingRate < 1 ? samplingRate : 1,
    );
    release.firstSeenAt = Math.min(
      release.firstSeenAt,
      timeIn(sent.createdAt) ?? envelope.time ?? Infinity,
    );
  }

  /** Newest first. */
  get versions(): string[] {
    return this.sorted()
      .map(({ version }) => version)
      .reverse();
  }

  /** Throws an InputError unless there are two. */
  choose(from?: string, to?: string): [Release, Release] {
    const apps = listSome([...this.apps].sort().map((name) => JSON.stringify(name)));
    if (this.app === undefined ? this.apps.size > 1 : this.apps.size && !this.apps.has(this.app))
      throw new InputError(`The events are from these apps: ${apps}. Choose one with --app.`);
    const all = this.sorted();
    const found = all.length
      ? `Found: ${listSome(this.versions, 20)}.`
      : "No event has one, in its vendor's field or in a property named app_version.";
    const named = (version: string) => {
      const release = this.byVersion.get(version);
      if (release) return release;
      throw new InputError(`No event has the app version "${version}". ${found}`);
    };
    // A build called "dev" is not newer than the numbered ones.
    const numbered = all.filter(semverOf);
    const ordered = numbered.length > 1 ? numbered : all;
    const newer =
      to === undefined ? ordered.filter(({ version }) => version !== from).at(-1) : named(to);
    const earlier = ordered.includes(newer!) ? ordered.slice(0, ordered.indexOf(newer!)) : ordered;
    const older = from === undefined ? earlier.at(-1) : named(from);
    if (!older || !newer || older === newer)
      throw new InputError(`diff needs two app versions. ${found}`);
    return [older, newer];
  }

  private noteApp(name: string): void {
    if (this.apps.size < MAX_VERSIONS) this.apps.add(clip(name));
  }

  /** Oldest first: by semantic version, or else by the time of the first event, or else as they came. */
  private sorted(): Release[] {
    const all = Array.from(this.byVersion.values()).sort(
      (a, b) => a.firstSeenAt - b.firstSeenAt || 0,
    );
    const numbered = all
      .filter(semverOf)
      .sort(
        (a, b) =>
          semverOf(a)!.compare(semverOf(b)!) ||
          a.version.localeCompare(b.version, "en", { numeric: true }),
      );
    return numbered.length > 1 ? [...all.filter((each) => !semverOf(each)), ...numbered] : all;
  }
}
