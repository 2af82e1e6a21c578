// Sums a release's visitors, as if all its events had been sampled at one rate. A lower rate also hides
// whole visitors, so two releases can be compared only at the lower of their rates.
import { Release, type Place, type Visitor } from "./Release.js";
import { Ratio } from "./statistics.js";

export interface Measure {
  /** The visitors who have the place, and those who have its parent or, for an event, any. */
  visitors: number;
  population: number;
  /** An event's count for each visitor, or a property's share of its parent's. */
  rate: Ratio;
  /** Of the visitors who have an event, the share who have it more than once. */
  repeats: Ratio;
}

/** The expected count, and the chances of none and of exactly one. */
interface Thinned {
  count: number;
  none: number;
  one: number;
}

const nothing = (): Thinned => ({ count: 0, none: 1, one: 0 });

function thin(visitor: Visitor, rate: number) {
  const [places, whole] = [new Map<Place, Thinned>(), nothing()];
  for (const [ownRate, counts] of visitor) {
    const kept = rate / ownRate;
    for (const [place, count] of counts) {
      const own = places.get(place) ?? places.set(place, nothing()).get(place)!;
      const [none, one] = [(1 - kept) ** count, count * kept * (1 - kept) ** (count - 1)];
      for (const sum of place.parent ? [own] : [own, whole]) {
        sum.count += count * kept;
        sum.one = sum.one * none + sum.none * one;
        sum.none *= none;
      }
    }
  }
  return { places, whole };
}

/** Gives the measure of any place, also of one that the release lacks. */
export function measure(release: Release, rate: number): (place: Place) => Measure {
  const sums = new Map<Place | undefined, Omit<Measure, "population"> & { asParent: Ratio }>();
  function sumOf(place: Place | undefined) {
    if (!sums.has(place))
      sums.set(place, {
        visitors: 0,
        rate: new Ratio(),
        repeats: new Ratio(),
        asParent: new Ratio(),
      });
    return sums.get(place)!;
  }
  for (const visitor of release.visitors.values()) {
    const { places, whole } = thin(visitor, rate);
    const isSeen = 1 - whole.none;
    sumOf(undefined).visitors += isSeen;
    sumOf(undefined).asParent.add(0, isSeen);
    for (const [place, { count, none, one }] of places) {
      const [sum, chance] = [sumOf(place), 1 - none];
      sum.visitors += chance;
      sum.asParent.add(0, count);
      sum.rate.addNumerator(count, place.parent ? places.get(place.parent)!.count : isSeen);
      if (!place.parent) sum.repeats.add(chance - one, chance);
    }
  }
  for (const [place, sum] of sums)
    if (place) sum.rate.addDenominators(sumOf(place.parent).asParent);
  return (place) => ({ ...sumOf(place), population: sumOf(place.parent).visitors });
}
