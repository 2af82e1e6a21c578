import type { Audited, Check } from "./check.js";

const find = ({ vendor, eventName, values }: Audited) =>
  vendor?.findIncomplete?.(eventName, values) ?? [];

export const incompleteEvent: Check = { code: "IncompleteEvent", start: () => find };
