import type { FullConfig } from "@playwright/test";
import type { UpdateMode } from "../../snapshot/checkSnapshot.js";

export function updateModeOf({ updateSnapshots: mode }: FullConfig): UpdateMode {
  if (mode === "all" || mode === "changed") return "update";
  if (mode === "none") return "none";
  // Older versions of Playwright call their default "missing".
  const isAsked = process.argv.some((arg) => /^(-u|--update-snapshots)/.test(arg));
  return mode === "missing" && isAsked ? "add" : "addAndFail";
}
