import { isRecord } from "../../../support/json.js";
import { didYouMean } from "../../../validation/nearMiss.js";
import { InputError } from "../../InputError.js";
import type { GateOptions, SnapshotOptions } from "./types.js";

const isText = (value: unknown) => typeof value === "string" && value !== "";
const KINDS = {
  "true or false": (value: unknown) => typeof value === "boolean",
  "true, false or a name": (value: unknown) => typeof value === "boolean" || isText(value),
  "a path": isText,
  "a text or a list of them": (value: unknown) => [value].flat().every(isText),
  "a name, a pattern or a list of them": (value: unknown) =>
    [value].flat().every((each) => isText(each) || each instanceof RegExp),
  "true, false or an object with mask and ignore": (value: unknown): boolean =>
    isRecord(value)
      ? !!checkOptions(value, SNAPSHOT_OPTIONS, '"snapshot"')
      : typeof value === "boolean" || isText(value),
};

export type OptionKinds<T> = Record<keyof T, keyof typeof KINDS>;

const SNAPSHOT_OPTIONS: OptionKinds<SnapshotOptions> = {
  mask: "a name, a pattern or a list of them",
  ignore: "a name, a pattern or a list of them",
};

export const GATE_OPTIONS: OptionKinds<GateOptions> = {
  plan: "a text or a list of them",
  snapshot: "true, false or an object with mask and ignore",
  baseline: "a path",
  personalData: "true or false",
  audit: "true or false",
  calls: "true or false",
  pixels: "true or false",
  ignore: "a text or a list of them",
  strict: "true or false",
};

/** Throws for an option that is unknown, or of the wrong type. `owner` begins the message. */
export function checkOptions<T>(given: unknown, kinds: OptionKinds<T>, owner: string): T {
  const known = new Map<string, keyof typeof KINDS>(Object.entries(kinds));
  if (!isRecord(given)) throw new InputError(`${owner} takes an object of options.`);
  for (const [name, value] of Object.entries(given)) {
    const kind = known.get(name);
    if (!kind) {
      const hint = didYouMean(name, known) || `. It has ${Array.from(known.keys()).join(", ")}.`;
      throw new InputError(`${owner} has no option "${name}"${hint}`);
    }
    if (value !== undefined && !KINDS[kind](value)) {
      throw new InputError(`${owner} needs ${kind} for "${name}".`);
    }
  }
  return given as T;
}
