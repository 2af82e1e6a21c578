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
  /** An event's count for each visitor who has it at all. */
  repeats: Ratio;
}

/** The expected count, and the chance of at least one. */
interface Thinned {
  count: number;
  chance: number;
}

function thin(visitor: Visitor, rate: number) {
  const [places, whole] = [new Map<Place, Thinned>(), { count: 0, chance: 0 }];
  for (const [ownRate, counts] of visitor) {
    const kept = rate / ownRate;
    for (const [place, count] of counts) {
      const own = places.get(place) ?? places.set(place, { count: 0, chance: 0 }).get(place)!;
      for (const sum of place.parent ? [own] : [own, whole]) {
        sum.count += count * kept;
        sum.chance = 1 - (1 - sum.chance) * (1 - kept) ** count;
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
    sumOf(undefined).visitors += whole.chance;
    sumOf(undefined).asParent.add(0, whole.chance);
    for (const [place, { count, chance }] of places) {
      const sum = sumOf(place);
      sum.visitors += chance;
      sum.asParent.add(0, count);
      sum.rate.addNumerator(count, place.parent ? places.get(place.parent)!.count : whole.chance);
      if (!place.parent) sum.repeats.add(count, chance);
    }
  }
  for (const [place, sum] of sums)
    if (place) sum.rate.addDenominators(sumOf(place.parent).asParent);
  return (place) => ({ ...sumOf(place), population: sumOf(place.parent).visitors });
}
