// One event name may cover a whole funnel, with a property that names the step. The plan then has
// one schema for each step, all with the same title. Each schema names that property in `x-step`,
// and pins its value.
import type { Values } from "../../../support/types.js";
import type { Candidate } from "../../../validation/rules.js";

export const STEP_KEYWORD = "x-step";

export interface Step {
  key: string;
  value: string;
}

export function stepOf({ rule }: Candidate): Step | undefined {
  const key = rule.schemas?.[0]?.[STEP_KEYWORD];
  if (typeof key !== "string") return undefined;
  const value = rule.properties?.get(key)?.rule.schemas?.[0]?.const;
  return typeof value === "string" ? { key, value } : undefined;
}

export const isAtStep = (values: Values, step: Step | undefined) =>
  !!step && values[step.key] === step.value;

export const labelOfStep = (eventName: string, step: Step | undefined) =>
  step ? `${eventName} (${step.key}: ${step.value})` : eventName;
