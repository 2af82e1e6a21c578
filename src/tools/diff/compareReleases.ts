// Finds what differs between two releases by more than chance.
import { maskName } from "../inspection/personalData/maskPath.js";
import { byText } from "../text.js";
import { measure, type Measure } from "./measure.js";
import { Release, type Place } from "./Release.js";
import { pValueOfAbsence } from "./statistics.js";

/** The chance of any false alarm in one comparison of two releases. Bonferroni's correction divides it. */
const ALPHA = 0.005;
/** With fewer visitors in a release, only types are compared. */
export const MIN_VISITORS = 30;
/** The z-test needs about this many visitors on each side of a ratio. */
const MIN_FOR_RATIO = 10;
/** A change is large if it reaches this factor or, for a share, this difference. */
const [LARGE_FACTOR, LARGE_DIFFERENCE] = [1.5, 0.2];

export interface Change {
  change: "vanished" | "appeared" | "type" | "rate";
  eventName: string;
  propertyName?: string;
  /** A type, an event's count for each visitor, or the share of its events that have a property. */
  from: string | number;
  to: string | number;
}

export interface Comparison {
  changes: Change[];
  /** The differences that too few visitors show. */
  undecided: Change[];
  hasTooFewVisitors: boolean;
}

function isLarge(a: number, b: number, isShare?: boolean): boolean {
  return (
    Math.max(a, b) >= LARGE_FACTOR * Math.min(a, b) ||
    (!!isShare && Math.abs(a - b) >= LARGE_DIFFERENCE)
  );
}

export function compareReleases(events: Place[], from: Release, to: Release): Comparison {
  const rate = Math.min(from.lowestRate, to.lowestRate);
  const [before, after] = [measure(from, rate), measure(to, rate)];
  const hasTooFewVisitors = Math.min(from.visitors.size, to.visitors.size) < MIN_VISITORS;
  const found: { change: Change; pValue: number }[] = [];
  let testCount = 0;

  function add(
    change: Change["change"],
    { eventName, path }: Place,
    figures: (string | number)[],
    pValue: number,
  ) {
    const names = { eventName: maskName(eventName), propertyName: maskName(path) || undefined };
    const isDecidable = !hasTooFewVisitors || change === "type" || change === "appeared";
    found.push({
      change: { change, ...names, from: figures[0], to: figures[1] },
      pValue: isDecidable ? pValue : 1,
    });
  }

  /** Without visitors' ids, a property's share is still known. */
  function figuresOf(place: Place): number[] {
    if (!place.parent) return [before, after].map((of) => of(place).rate.value / rate);
    return [from, to].map(({ counts }) => (counts.get(place) ?? 0) / counts.get(place.parent!)!);
  }

  const absence = (has: Measure, lacks: Measure) =>
    pValueOfAbsence(has.visitors, has.population, lacks.population);

  function compareRates(place: Place): void {
    const [a, b] = [before(place), after(place)];
    const pValues: number[] = [];
    testCount += place.parent ? 1 : 2;
    if (isLarge(a.rate.value, b.rate.value, !!place.parent) && (a.visitors || b.visitors)) {
      const isTestable = Math.min(a.population, b.population) >= MIN_FOR_RATIO;
      pValues.push(isTestable ? a.rate.pValueAgainst(b.rate) : 1);
    }
    // A doubled event shows much sooner in this share, which a few busy visitors cannot sway.
    if (
      !place.parent &&
      Math.min(a.visitors, b.visitors) >= MIN_FOR_RATIO &&
      Math.abs(a.repeats.value - b.repeats.value) >= LARGE_DIFFERENCE
    )
      pValues.push(a.repeats.pValueAgainst(b.repeats));
    if (pValues.length) add("rate", place, figuresOf(place), Math.min(...pValues));
  }

  /** A stray value in the older release must not hide that nearly all have its type now. */
  function compareMainTypes(place: Place, types: Place[]): void {
    const [old, now] = [from, to].map(({ counts }) =>
      types.reduce((most, each) =>
        (counts.get(each) ?? 0) > (counts.get(most) ?? 0) ? each : most,
      ),
    );
    const [a, b] = [before(now).rate, after(now).rate];
    if (old !== now && Math.abs(a.value - b.value) >= LARGE_DIFFERENCE)
      add("type", place, [`mostly ${old.type}`, `mostly ${now.type}`], a.pValueAgainst(b));
  }

  function compareTypes(place: Place): void {
    const [old, now] = [from, to].map(({ counts }) =>
      [...place.children.values()].filter((each) => counts.has(each)),
    );
    const added = now.filter((each) => !old.includes(each));
    const pValues = added.map((each) => absence(after(each), before(each)));
    const figures = [old, now].map((types) =>
      types
        .map(({ type }) => type)
        .sort()
        .join(" or "),
    );
    testCount++;
    if (added.length)
      add("type", place, figures, added.length === now.length ? 0 : Math.min(...pValues));
    const kept = now.filter((each) => old.includes(each));
    if (!added.length && old.length > 1) compareMainTypes(place, old);
    for (const typed of kept) typed.children.forEach(compare);
  }

  function compare(place: Place): void {
    const [had, has] = [from.counts.has(place), to.counts.has(place)];
    if (had && !has) {
      testCount++;
      add("vanished", place, figuresOf(place), absence(before(place), after(place)));
    }
    if (has && !had) add("appeared", place, figuresOf(place), 0);
    if (!had || !has) return;
    compareRates(place);
    if (place.parent) compareTypes(place);
    else place.children.forEach(compare);
  }

  events.forEach(compare);
  const limit = ALPHA / Math.max(testCount, 1);
  const select = (isSure: boolean) =>
    found
      .filter(({ pValue }) => (pValue <= limit ? isSure : !isSure))
      .map(({ change }) => change)
      .sort(
        (a, b) =>
          byText(a.eventName, b.eventName) || byText(a.propertyName ?? "", b.propertyName ?? ""),
      );
  return { changes: select(true), undecided: select(false), hasTooFewVisitors };
}
