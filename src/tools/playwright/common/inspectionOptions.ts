import { createWarn } from "../../../validation/warnings.js";
import type { Plan } from "../../../plan/Plan.js";
import { chosenChecks } from "../../inspection/chosenChecks.js";
import type { InspectionOptions } from "../../inspection/Inspection.js";
import { printWarning } from "../../report/terminal.js";
import type { TrafficOptions } from "./types.js";

export function inspectionOptions(
  options: TrafficOptions,
  plan: Plan | undefined,
): InspectionOptions {
  return {
    plan,
    ...chosenChecks(options),
    warn: createWarn(printWarning),
  };
}
