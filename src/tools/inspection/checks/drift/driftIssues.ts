// Decides which side of a disagreement is wrong, from how often each came.
import { byText } from "../../../text.js";
import type { EventIssue, IsListed, TimedIssue } from "../../issues/IssueList.js";
import { Origins, type Origin } from "../../issues/Origins.js";

export interface Sum {
  /** In how many events. */
  count: number;
  /** The numbers of the first and the latest of them. */
  since: number;
  lastAt: number;
  /** Where the first came from. */
  origin?: Origin;
}

/** An event, or a place in its properties. All items of a list share one. */
export interface Place extends Sum {
  eventName: string;
  /** Empty for the event itself; else such as `items[].sku`. */
  path: string;
  /** Tells apart two names that are masked alike. It is never shown. */
  unmaskedPath: string;
  isCovered: boolean;
  types: Map<string, Sum>;
  usualType?: string;
  /** The earliest place with nearly this name, and the earliest with this path and a type. */
  first?: Place;
  firstUse?: Place;
  children?: Map<string, Place>;
  items?: Place;
}

export type Blame = TimedIssue & { place: Place; eventIssue: EventIssue };

/** Groups of places that ought to agree. */
export type Sums = Record<"eventSpellings" | "propertySpellings" | "uses", Map<string, Place[]>>;

export const describe = {
  similarName: ({ path }: Place, other: Place): EventIssue => ({
    code: path ? "SimilarPropertyNames" : "SimilarEventNames",
    propertyName: path,
    message: path
      ? `"${path}" is nearly the same name as "${other.path}".`
      : `The name is nearly the same as "${other.eventName}".`,
  }),
  twoTypes: ({ path }: Place, [usual, other]: string[]): EventIssue => ({
    code: "InconsistentType",
    propertyName: path,
    message: `"${path}" arrives as both ${usual} and ${other}.`,
  }),
  otherType: ({ path, usualType }: Place, other: Place): EventIssue => ({
    code: "GlobalTypeMismatch",
    propertyName: path,
    message: `"${path}" is ${usualType} here, but ${other.usualType} on "${other.eventName}".`,
  }),
};

/** The places that agree with each other. */
type Side = { speaker: Place; count: number } & Record<
  "isCovered" | "isBlamed" | "isWhollyBlamed",
  boolean
>;

const byPlace = (a: Place, b: Place) => byText(a.eventName, b.eventName) || byText(a.path, b.path);

function issueAt(
  place: Place,
  eventIssue: EventIssue,
  { count, since, origin }: Omit<Sum, "lastAt">,
): Blame {
  const [{ eventName }, { code, propertyName, message }] = [place, eventIssue];
  return {
    place,
    eventIssue,
    since,
    origins: new Origins().add(origin),
    issue: { code, eventName, ...(propertyName && { propertyName }), message, count },
  };
}

/**
 * The correct side is the one that the plan covers. Without a plan, it is a side that the baseline
 * does not blame, so that the baseline keeps matching. Otherwise it is the most common side, and in
 * a tie the first in the alphabet.
 */
function blameWrongSides(
  group: Place[],
  sideOf: (place: Place) => string,
  issueOf: (place: Place, right: Place) => EventIssue,
  isListed: IsListed,
): Blame[] {
  if (group.every((place) => sideOf(place) === sideOf(group[0]))) return [];
  const sumOf = (place: Place): Sum => (place.count ? place : place.types.get(place.usualType!)!);
  const sides = new Map<string, Side>();
  for (const place of [...group].sort(byPlace)) {
    const key = sideOf(place);
    const side = sides.get(key) ?? {
      speaker: place,
      isCovered: false,
      isBlamed: false,
      isWhollyBlamed: true,
      count: 0,
    };
    const isBlamed = isListed({ ...issueOf(place, place), eventName: place.eventName });
    sides.set(key, side);
    side.isCovered ||= place.isCovered;
    side.isBlamed ||= isBlamed;
    side.isWhollyBlamed &&= isBlamed;
    side.count += sumOf(place).count;
  }
  const [{ speaker }] = Array.from(sides.values()).sort(
    (a, b) =>
      Number(b.isCovered) - Number(a.isCovered) ||
      Number(a.isWhollyBlamed) - Number(b.isWhollyBlamed) ||
      Number(a.isBlamed) - Number(b.isBlamed) ||
      b.count - a.count,
  );
  return group
    .filter((place) => !place.isCovered && sideOf(place) !== sideOf(speaker))
    .map((place) => issueAt(place, issueOf(place, speaker), sumOf(place)));
}

/** The most common first. */
export const typesOf = ({ types }: Place) =>
  Array.from(types).sort(([a, x], [b, y]) => y.count - x.count || byText(a, b));

function inconsistency(place: Place): Blame {
  const sums = typesOf(place);
  const count = sums.slice(1).reduce((total, [, sum]) => total + sum.count, 0);
  const [, { since }] = Array.from(place.types.values());
  const types = sums.map(([type]) => type);
  return issueAt(place, describe.twoTypes(place, types), {
    count,
    since,
    origin: sums[1][1].origin,
  });
}

export function driftIssues(sums: Sums, isListed: IsListed): Blame[] {
  const spellings = [...sums.eventSpellings.values(), ...sums.propertySpellings.values()];
  const nameOf = ({ path, eventName }: Place) => path || eventName;
  return [
    ...spellings.flatMap((group) => blameWrongSides(group, nameOf, describe.similarName, isListed)),
    ...Array.from(sums.uses.values()).flatMap((group) => {
      // A property that has two types within one event is not also reported for differing from
      // other events.
      const steady = group.filter(({ types }) => types.size === 1);
      return [
        ...group.filter(({ types }) => types.size > 1).map(inconsistency),
        ...blameWrongSides(steady, ({ usualType }) => usualType!, describe.otherType, isListed),
      ];
    }),
  ];
}
