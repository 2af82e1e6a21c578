// How Avo's SDKs for other platforms differ from the one for the web.
import { isRecord, type Json } from "../../../support/json.js";
import { Withheld } from "../../../validation/Withheld.js";
import { splitOutside } from "../../text.js";

export interface Dialect {
  /** On the web, "unknown" is a value that JSON cannot hold. Elsewhere it is any unnamed type. */
  isWeb: boolean;
  /** Whether a failed id can only mean a failed value rule. */
  trustsIds: boolean;
  omitsLists: boolean;
}

export function dialectOf(sent: Json, schema: unknown[]): Dialect {
  const { libPlatform = "web", libVersion = "1", avoFunction, publicEncryptionKey } = sent;
  const isOldNode =
    libPlatform !== "web" && /^node/i.test(String(libPlatform)) && /^1\b/.test(String(libVersion));
  const hasKey = () =>
    !!publicEncryptionKey || schema.some((each) => isRecord(each) && each.encryptedPropertyValue);
  return {
    isWeb: libPlatform === "web",
    trustsIds: !(isOldNode && avoFunction),
    omitsLists: isOldNode && hasKey(),
  };
}

const OTHER_NAMES = new Map([
  ["bool", "boolean"],
  ["double", "float"],
  ["integer", "int"],
]);

export function plainType(type: string, { isWeb }: Dialect): string {
  if (type.startsWith("list")) return "list";
  return type === "unknown" && !isWeb ? Withheld.ANY : (OTHER_NAMES.get(type) ?? type);
}

/** The item types that `list<int|string>` or `list(string)` names. Nothing for a plain `list`. */
export function itemTypesOf(type: string): string[] | undefined {
  const inner = /^list\s*[<(]([^]*)[>)]$/.exec(type)?.[1];
  return inner === undefined ? undefined : splitOutside(inner, /[|,]/, "<(", ">)");
}
