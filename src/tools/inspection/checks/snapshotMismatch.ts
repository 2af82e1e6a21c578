import type { Check } from "./common/Check.js";

/** The Playwright gate finds these, since only it knows what each test sent before. */
export const snapshotMismatch: Check = {
  group: "snapshot",
  codes: { SnapshotMismatch: "A test sent other events or values than its snapshot says" },
  kinds: [],
  start: () => ({}),
};
