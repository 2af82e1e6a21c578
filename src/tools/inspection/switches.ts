// The options that choose the checks. They are resolved once, and no reader knows of them.
import { didYouMean } from "../../validation/nearMiss.js";
import { InputError } from "../InputError.js";
import { COPY, type TrafficEvent } from "../vendors/common/event.js";
import { labelOfSource, vendorOf } from "../vendors/registry.js";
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

/** The warning for an event that is wanted, but whose content is not there. */
export function whySkipped(off: Set<string>, event: TrafficEvent): string | undefined {
  if (event.isWithheld && !isSwitchedOff(off, event))
    return "Some calls are not validated, because their recording has no traits.";
  const isHit = event.kind === "unread" && event.eventName !== COPY;
  if (!isHit || vendorOf(event.source)?.hits !== "pixel" || off.has("pixels")) return undefined;
  return `Some hits to ${labelOfSource(event.source)} were not checked, since their bodies are missing or cannot be read.`;
}
