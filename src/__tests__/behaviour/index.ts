import { entries, useSdk } from "../helpers/sdk";
import { coincidences } from "./coincidences";
import { deduplication } from "./deduplication";
import { delivery } from "./delivery";
import { options } from "./options";
import { schema } from "./schema";

/** The one suite that both entries must pass, in every environment. */
export function describeBehaviour() {
  describe.each(entries)("%s", (name, entry) => {
    const sdk = { name, ...entry, ...useSdk(entry) };
    for (const topic of [options, schema, deduplication, delivery, coincidences]) {
      describe(topic.name, () => topic(sdk));
    }
  });
}
