// Finds events that disagree with each other. It keeps only counts, so order does not matter.
import { isContainer } from "../../../../support/typeOf.js";
import type { Values } from "../../../../support/types.js";
import { simplify } from "../../../../validation/nearMiss.js";
import { typeOfValue, Withheld } from "../../../../validation/Withheld.js";
import { clip, type EventIssue, type IsListed, type TimedIssue } from "../../issues/IssueList.js";
import { originOf } from "../../issues/Origins.js";
import { maskName } from "../../personalData/maskPath.js";
import type { CheckedEvent } from "../common/Check.js";
import { describe, driftIssues, typesOf, type Place, type Sum, type Sums } from "./driftIssues.js";

/** For event and property names together. An app may put ids into its names. */
const MAX_NAMES = 100_000;
/** These types do not show which type a property is meant to have. */
const VAGUE = new Set(["null", "unknown", Withheld.EMPTY, Withheld.ANY]);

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
  /** The event that is being added. */
  private now!: CheckedEvent;

  /** `isBlankVague` says whether "" may stand for `null`. */
  constructor(
    private isBlankVague: boolean,
    private onFull: () => void,
  ) {}

  issues(isListed: IsListed): TimedIssue[] {
    return driftIssues(this.sums, isListed);
  }

  /** Gives a function that lists the disagreements in which an event is now on the wrong side. */
  review(): (eventName: string, values: Values) => EventIssue[] {
    const blames = new Map<Place, EventIssue[]>();
    for (const { place, eventIssue } of driftIssues(this.sums, () => false))
      blames.set(place, [...(blames.get(place) ?? []), eventIssue]);

    const visit = (place: Place | undefined, value: unknown): EventIssue[] => {
      if (!place) return [];
      const type = this.typeOf(value);
      const isBlamed = ({ code }: EventIssue) =>
        code === "InconsistentType"
          ? type && type !== typesOf(place)[0][0]
          : code !== "GlobalTypeMismatch" || type;
      const parts = value instanceof Withheld || !isContainer(value) ? [] : Object.entries(value);
      const placeOf = (key: string) =>
        type === "list" ? place.items : place.children?.get(clip(key));
      return [
        ...(blames.get(place) ?? []).filter(isBlamed),
        ...parts.flatMap(([key, part]) => visit(placeOf(key), part)),
      ];
    };
    return (name, values) =>
      blames.size ? [...new Set(visit(this.events.get(clip(name)), values))] : [];
  }

  /** Returns how the event differs from the earlier ones of its kind, for display as it arrives. */
  add(now: CheckedEvent, covered: Covered): EventIssue[] {
    const { eventName, values } = now.fitted!;
    const name = clip(eventName);
    [this.eventIssues, this.now] = [[], now];
    let event = this.events.get(name);
    if (!event) {
      if (!this.hasRoom()) return [];
      this.events.set(
        name,
        (event = this.newPlace({ eventName: maskName(name), path: "", unmaskedPath: "" })),
      );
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
    this.onFull();
    return false;
  }

  private newSum(): Sum {
    return { count: 0, since: this.now.number, lastAt: -1, origin: originOf(this.now.sent) };
  }

  /** `step` is what the place adds to its parent's path, and `shown` is that step masked. */
  private newPlace(
    parent: Pick<Place, "eventName" | "path" | "unmaskedPath">,
    step = "",
    shown = step,
  ): Place {
    return {
      eventName: parent.eventName,
      path: clip(parent.path + shown),
      unmaskedPath: clip(parent.unmaskedPath + step),
      ...this.newSum(),
      isCovered: false,
      types: new Map(),
    };
  }

  private count(place: Place, isCovered: boolean): void {
    if (place.lastAt !== this.now.number) place.count++;
    place.lastAt = this.now.number;
    place.isCovered = isCovered;
  }

  private visitObject(parent: Place, object: Values, isCovered?: (name: string) => boolean): void {
    const children = (parent.children ??= new Map<string, Place>());
    for (const key in object) {
      const name = clip(key);
      let place = children.get(name);
      if (!place) {
        if (!this.hasRoom()) continue;
        const dot = parent.path && ".";
        children.set(name, (place = this.newPlace(parent, dot + name, dot + maskName(name))));
        const spelling = clip(parent.unmaskedPath + dot + simplify(name));
        place.first = join(this.sums.propertySpellings, spelling, place);
      }
      this.count(place, !!isCovered?.(key));
      if (place.isCovered) continue;
      if (place.first!.path !== place.path)
        this.eventIssues.push(describe.similarName(place, place.first!));
      this.visit(place, object[key]);
    }
  }

  private typeOf(value: unknown): string | undefined {
    const exact = typeOfValue(value);
    if (VAGUE.has(exact) || (value === "" && this.isBlankVague)) return undefined;
    return exact === "int" || exact === "float" ? "number" : clip(exact);
  }

  private visit(place: Place, value: unknown): void {
    const type = this.typeOf(value);
    if (!type) return;
    this.countType(place, type);

    if (value instanceof Withheld) return;
    if (type === "object") this.visitObject(place, value as Values);
    if (type === "list" && (place.items || this.hasRoom())) {
      const items = (place.items ??= this.newPlace(place, "[]"));
      for (const item of value as unknown[]) this.visit(items, item);
    }
  }

  private countType(place: Place, type: string): void {
    let sum = place.types.get(type);
    if (!sum) {
      if (place.types.size && !this.hasRoom()) return;
      place.types.set(type, (sum = this.newSum()));
      place.usualType ??= type;
      place.firstUse ??= join(this.sums.uses, place.unmaskedPath, place);
    }
    if (sum.lastAt !== this.now.number) sum.count++;
    sum.lastAt = this.now.number;
    if (sum.count > place.types.get(place.usualType!)!.count) place.usualType = type;

    if (type !== place.usualType)
      this.eventIssues.push(describe.twoTypes(place, [place.usualType!, type]));
    else if (type !== place.firstUse!.usualType)
      this.eventIssues.push(describe.otherType(place, place.firstUse!));
  }
}
