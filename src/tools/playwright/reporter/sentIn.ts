// An event that never came has no test to be traced to, so the plan remembers who sent it.
import type { Plan } from "../../../plan/Plan.js";
import { recordIn, type Json } from "../../../support/json.js";
import type { Issue } from "../../inspection/issues/IssueList.js";
import { plannedNameOf } from "../../inspection/plan/fitToPlan.js";
import { STEP_KEYWORD, stepOf } from "../../inspection/plan/steps.js";
import { readTests, type Run, type WatchedTest } from "./Run.js";

const SENDERS_KEYWORD = "x-sent-in";
const MAX_SENDERS = 3;

function isOfStep(schema: Json, properties: unknown): boolean {
  const key = schema[STEP_KEYWORD];
  if (typeof key !== "string") return true;
  return recordIn(recordIn(schema.properties)[key]).const === recordIn(properties)[key];
}

/** Writes into each of these new schemas the first few tests that sent its event. */
export async function noteSenders(schemas: Json[], tests: WatchedTest[]): Promise<void> {
  const byName = new Map<unknown, Json[]>();
  for (const schema of schemas)
    byName.set(schema.title, [...(byName.get(schema.title) ?? []), schema]);
  await readTests(tests, ({ name }) => ({
    onEvent(event) {
      for (const schema of byName.get(plannedNameOf(event)) ?? []) {
        const names = (schema[SENDERS_KEYWORD] ?? []) as string[];
        if (
          names.length < MAX_SENDERS &&
          !names.includes(name) &&
          isOfStep(schema, event.properties)
        )
          schema[SENDERS_KEYWORD] = [...names, name];
      }
    },
  }));
}

/** For a `MissingEvent`, whose `kind` is its step. */
export function senderLines({ eventName, kind }: Issue, plan: Plan, run: Run): string[] {
  const names = plan
    .candidatesFor(eventName)
    .filter((candidate) => stepOf(candidate)?.value === kind)
    .flatMap(({ rule }) => rule.schemas?.[0]?.[SENDERS_KEYWORD] ?? []);
  return names.map((name) => `expected in ${run.describeTest(String(name))}`);
}
