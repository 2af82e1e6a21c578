// The options that choose the checks. They are resolved once, and no reader knows of them.
import { didYouMean } from "../../validation/nearMiss.js";
import { InputError } from "../InputError.js";
import type { TrafficEvent } from "../vendors/common/event.js";
import type { CheckOptions } from "./CheckOptions.js";
import { CHECK_OF_CODE } from "./checks/registry.js";

const SWITCHES = ["audit", "personalData", "calls", "pixels"] as const;

/** The switches, groups and codes that are off. Throws an InputError for an unknown code. */
export function switchedOff(options: CheckOptions, requiresAll = false): Set<string> {
  const codes = [options.ignore ?? []].flat();
  const unknown = codes.find((code) => !CHECK_OF_CODE.has(code));
  if (unknown)
    throw new InputError(
      `There is no issue code "${unknown}"${didYouMean(unknown, CHECK_OF_CODE) || "."}`,
    );
  const switches = SWITCHES.filter((name) => options[name] === false);
  return new Set([...switches, ...codes, ...(requiresAll ? [] : ["coverage"])]);
}

export const isSwitchedOff = (off: Set<string>, { kind }: TrafficEvent) =>
  (kind === "call" && off.has("calls")) || (kind === "pixel" && off.has("pixels"));
