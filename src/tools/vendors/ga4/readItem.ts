// The `pr1`, `pr2`… of a GA4 hit, each of which is one of its `items`.
import type { Json } from "../../../support/json.js";
import { numberIn, otherMeaning } from "../common/readers.js";

const ITEM_NUMBERS: Record<string, string> = {
  pr: "price",
  qt: "quantity",
  ds: "discount",
  lp: "index",
};
const ITEM_TEXTS: Record<string, string> = {
  id: "item_id",
  nm: "item_name",
  br: "item_brand",
  va: "item_variant",
  ca: "item_category",
  c2: "item_category2",
  c3: "item_category3",
  c4: "item_category4",
  c5: "item_category5",
  cp: "coupon",
  af: "affiliation",
  ln: "item_list_name",
  li: "item_list_id",
  lo: "location_id",
  cn: "creative_name",
  cs: "creative_slot",
  pi: "promotion_id",
  pn: "promotion_name",
};

type Guess = (key: string, value: unknown) => void;

const CODES = new Map(
  Object.entries({ ...ITEM_NUMBERS, ...ITEM_TEXTS }).flatMap(([code, name]) => [
    // The tag also takes the names of Universal Analytics, such as `id` and `name`.
    [name.replace(/^item_/, ""), code],
    [name, code],
  ]),
);

/** As gtag.js writes an item, apart from the numbers of its custom fields. */
export function writeItem(item: Json): string {
  const escape = (value: unknown) => String(value).replaceAll("~", "~~");
  return Object.entries(item)
    .filter(([, value]) => value !== null)
    .map(([name, value]) => (CODES.get(name) ?? `k0${escape(name)}~v0`) + escape(value))
    .join("~");
}

export function readItem(text: string, guess: Guess): Json {
  const item = Object.create(null) as Json;
  let customName = "";
  // A tilde inside a value is doubled.
  for (const field of text.match(/(?:[^~]|~~)+/g) ?? []) {
    const [, code = "", escaped = ""] = /^(..)([^]*)/.exec(field) ?? [];
    const value = escaped.replace(/~~/g, "~");
    if (code in ITEM_TEXTS) item[ITEM_TEXTS[code]] = value;
    else if (code in ITEM_NUMBERS) item[ITEM_NUMBERS[code]] = numberIn(value);
    else if (/^k[\dA-Z]/.test(code)) customName = value;
    else if (/^v[\dA-Z]/.test(code) && customName) {
      item[customName] = value;
      guess(customName, otherMeaning(value) === value ? numberIn(value) : otherMeaning(value));
    }
  }
  return item;
}
