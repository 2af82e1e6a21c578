import { Plan } from "../../plan/Plan.js";
import { causeOf, InputError } from "../InputError.js";
import { warnOnce } from "../terminal.js";
import { readJsonItems } from "./readJsonItems.js";

/** One plan from all the files, or none without files. Throws if any of them is broken. */
export async function readPlanFiles(paths: string[]): Promise<Plan | undefined> {
  const plan = new Plan(warnOnce());

  for (const path of paths) {
    let isEmpty = true;
    function fail(problem: string, line: number): never {
      throw new InputError(`${path}:${line}: ${problem}`);
    }
    await readJsonItems(path, {
      onSyntaxError: fail,
      onItem(item, line) {
        isEmpty = false;
        try {
          plan.add(item);
        } catch (error) {
          fail(causeOf(error), line);
        }
      },
    });
    if (isEmpty) fail("the plan is empty.", 1);
  }
  return paths.length ? plan : undefined;
}
