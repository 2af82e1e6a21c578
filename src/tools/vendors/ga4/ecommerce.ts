// GA4's rules for its ecommerce events. Any other event may have a `value` that is not money.
import { isRecord, type Json } from "../../../support/json.js";

const NEEDS_ITEMS =
  /^(purchase|add_(payment_info|shipping_info|to_cart|to_wishlist)|begin_checkout|remove_from_cart|select_item|view_(cart|item|item_list|promotion))$/;
const NEEDS_ID = /^(purchase|refund)$/;

const isAbsent = (value: unknown) => value == null || value === "";

export const numbersOf = (eventName: string) =>
  NEEDS_ITEMS.test(eventName) || NEEDS_ID.test(eventName)
    ? /^(value|tax|shipping|items\[\]\.(price|quantity))$/
    : undefined;

export function findIncomplete(eventName: string, values: Json) {
  const issues: { propertyName: string; message: string }[] = [];
  if (!NEEDS_ITEMS.test(eventName) && !NEEDS_ID.test(eventName)) return issues;
  const add = (propertyName: string, rest: string) =>
    issues.push({ propertyName, message: `"${propertyName}" ${rest}` });
  const { value, currency, transaction_id: id } = values;
  const items: unknown[] = Array.isArray(values.items) ? values.items : [];

  if (!isAbsent(value) && !/^[A-Z]{3}$/.test(String(currency))) {
    const wrong = isAbsent(currency) ? 'is missing beside "value"' : "is not three capitals";
    add("currency", `${wrong}, so GA4 cannot count the revenue. Send a code such as "EUR".`);
  }
  if (NEEDS_ID.test(eventName) && isAbsent(id)) {
    add(
      "transaction_id",
      "is missing, so GA4 cannot distinguish one order from another. Send the order's id.",
    );
  }
  if (NEEDS_ITEMS.test(eventName) && !items.length) {
    add(
      "items",
      "is missing or empty, so GA4's product reports leave the event out. Send a list of the products.",
    );
  }
  items.forEach((item, index) => {
    if (isRecord(item) && !(isAbsent(item.item_id) && isAbsent(item.item_name))) return;
    add(
      `items[${index}]`,
      'has neither "item_id" nor "item_name", so GA4 cannot report on it. Send one of them.',
    );
  });
  return issues;
}
