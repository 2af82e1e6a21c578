// Distinguishes keys that are data, such as ids, from the names of properties.
import { maskName } from "../inspection/personalData/maskPath.js";

const DATA_KEY = new RegExp(
  [
    /^[^\p{L}]*\d[^\p{L}]*$/u, // a number, a date or an IP address
    /\d{4}|[-_:.]\d{3}$|^[A-Z]+[-_]?\d{3}$|^[A-Z]{2,}-\d+$/, // an id
    /(?:[a-zA-Z]{1,6}\d{1,3}){3}/, // a UUID, a hash or a token
    /.@.+\.|^\/|:\/\//, // an address, a path or a URL
    /.{65}/,
  ]
    .map((pattern) => pattern.source)
    .join("|"),
  "su",
);

/** Fewer may be a form's optional fields. */
const RARE_KEYS_OF_ONE_TYPE = 8;
const RARE_KEYS = 30;
/** `item_category2` to `item_category5` are names. */
const NUMBERED_KEYS = 5;
const PASSING_NUMBERED_KEYS = 3;

export const isDataKey = (key: string) => DATA_KEY.test(key.slice(0, 65)) || isPersonal(key);
/** Such a key never enters a plan, however often it comes. The first is an address that the SDK has masked. */
export const isPersonal = (key: string) => key === "<email>" || maskName(key) !== key;

export interface KeyFacts {
  key: string;
  /** The share of the objects that had it. */
  share: number;
  /** Equal for keys whose values are of the same types. */
  kind: string;
}

/** Finds keys that look like names, but that appear so irregularly that they must be data. */
export function findDataKeys(keys: KeyFacts[], isTopLevel: boolean): KeyFacts[] {
  const rare = keys.filter(({ share }) => share <= 0.25);
  if (rare.length >= RARE_KEYS * (isTopLevel ? 2 : 1)) return rare;
  if (isTopLevel) return [];
  const areAlike = new Set(rare.map(({ kind }) => kind)).size === 1;
  if (areAlike && rare.length >= RARE_KEYS_OF_ONE_TYPE) return rare;

  const families = new Map<string, KeyFacts[]>();
  for (const facts of keys.filter(({ key }) => /\d/.test(key))) {
    const stem = facts.key.replace(/\d+/g, "0");
    families.set(stem, [...(families.get(stem) ?? []), facts]);
  }
  const isData = (family: KeyFacts[]) =>
    family.length >= NUMBERED_KEYS ||
    (family.length >= PASSING_NUMBERED_KEYS &&
      family.length === keys.length &&
      family.every(({ share }) => share < 1));
  return Array.from(families.values())
    .filter(isData)
    .flat()
    .filter(({ share }) => share < 1);
}
