// Finds events that disagree with each other. It keeps only counts, so the order of events does not
// matter.
import type { Values } from "../../../support/types.js";
import { simplify } from "../../../validation/nearMiss.js";
import { typeOfValue, Withheld } from "../../../validation/Withheld.js";
import { describe, driftIssues, type IsListed, type Place, type Sums } from "./driftIssues.js";
import { clip, type EventIssue, type TimedIssue } from "../issues/IssueList.js";

/**
 * The limit on event and property names together. An app that puts ids into names has unlimited
 * names.
 */
const MAX_NAMES = 100_000;
/** These types do not show which type a property is meant to have. */
const VAGUE = new Set(["null", "unknown", Withheld.EMPTY, Withheld.ANY]);

export interface DriftOptions {
  /** Whether "" may stand for `null`. */
  isBlankVague: boolean;
  /** Gives a name as issues may show it. */
  show(name: string): string;
  onFull(): void;
}

/** What a plan covers gets no issue here. */
export interface Covered {
  name: boolean;
  property(name: string): boolean;
}

function join(groups: Map<string, Place[]>, key: string, place: Place): Place {
  const group = groups.get(key) ?? groups.set(key, []).get(key)!;
  group.push(place);
  return group[0];
}

export class DriftFinder {
  private events = new Map<string, Place>();
  private sums: Sums = { eventSpellings: new Map(), propertySpellings: new Map(), uses: new Map() };
  private names = 0;
  private eventIssues: EventIssue[] = [];
  /** The number of the event that is being added. */
  private now = 0;
  /** Whether the latest event had a new name or type, so that an issue may later point to it. */
  hasNews = false;

  constructor(private options: DriftOptions) {}

  issues(isListed: IsListed): TimedIssue[] {
    return driftIssues(this.sums, isListed);
  }

  /** Returns how the event differs from the first one of its kind, for display as it arrives. */
  add(fullName: string, values: Values, covered: Covered, now: number): EventIssue[] {
    const name = clip(fullName);
    [this.eventIssues, this.now, this.hasNews] = [[], now, false];
    let event = this.events.get(name);
    if (!event) {
      if (!this.hasRoom()) return [];
      this.events.set(name, (event = this.newPlace(this.options.show(name), "")));
      // A name that resembles a planned one is already an `UnexpectedEvent`, which says so.
      event.first = covered.name ? event : join(this.sums.eventSpellings, simplify(name), event);
    }
    this.count(event, covered.name);
    if (event.first !== event && !covered.name)
      this.eventIssues.push(describe.similarName(event, event.first!));
    this.visitObject(event, values, covered.property);
    return this.eventIssues;
  }

  private hasRoom(): boolean {
    if (this.names < MAX_NAMES) return !!++this.names;
    this.options.onFull();
    return false;
  }

  private newPlace(eventName: string, path: string): Place {
    this.hasNews = true;
    return {
      eventName,
      path: clip(path),
      count: 0,
      since: this.now,
      lastAt: -1,
      isCovered: false,
      types: new Map(),
    };
  }

  private count(place: Place, isCovered: boolean): void {
    if (place.lastAt !== this.now) place.count++;
    place.lastAt = this.now;
    place.isCovered = isCovered;
  }

  private visitObject(parent: Place, object: Values, isCovered?: (name: string) => boolean): void {
    const children = (parent.children ??= new Map<string, Place>());
    for (const key in object) {
      const name = clip(key);
      let place = children.get(name);
      if (!place) {
        if (!this.hasRoom()) continue;
        const prefix = parent.path && parent.path + ".";
        children.set(
          name,
          (place = this.newPlace(parent.eventName, prefix + this.options.show(name))),
        );
        place.first = join(this.sums.propertySpellings, clip(prefix + simplify(name)), place);
      }
      this.count(place, !!isCovered?.(key));
      if (place.isCovered) continue;
      if (place.first!.path !== place.path)
        this.eventIssues.push(describe.similarName(place, place.first!));
      this.visit(place, object[key]);
    }
  }

  private visit(place: Place, value: unknown): void {
    const exact = typeOfValue(value);
    if (VAGUE.has(exact) || (value === "" && this.options.isBlankVague)) return;
    const type = exact === "int" || exact === "float" ? "number" : clip(exact);
    this.countType(place, type);

    if (value instanceof Withheld) return;
    if (type === "object") this.visitObject(place, value as Values);
    if (type === "list" && (place.items || this.hasRoom())) {
      const items = (place.items ??= this.newPlace(place.eventName, place.path + "[]"));
      for (const item of value as unknown[]) this.visit(items, item);
    }
  }

  private countType(place: Place, type: string): void {
    let sum = place.types.get(type);
    if (!sum) {
      if (place.types.size && !this.hasRoom()) return;
      this.hasNews = true;
      place.types.set(type, (sum = { count: 0, since: this.now, lastAt: -1 }));
      place.firstType ??= type;
      place.firstUse ??= join(this.sums.uses, place.path, place);
    }
    if (sum.lastAt !== this.now) sum.count++;
    sum.lastAt = this.now;

    if (type !== place.firstType)
      this.eventIssues.push(describe.twoTypes(place, [place.firstType!, type]));
    else if (type !== place.firstUse!.firstType)
      this.eventIssues.push(describe.otherType(place, place.firstUse!));
  }
}
