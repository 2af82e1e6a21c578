import { readPrivateKey } from "../decryption.js";
import { readPlanFiles } from "../files/readPlanFiles.js";
import { Inspection } from "./Inspection.js";

/** The options that `dev` and `check` share. */
export const INSPECTION_OPTIONS = {
  plan: { type: "string", multiple: true },
  "private-key": { type: "string" },
} as const;

export const INSPECTION_HELP = `  --plan FILE         A tracking plan: Avo's export, or Iglu schemas. May be repeated.
  --private-key FILE  Decrypts values, so that every rule can be checked`;

export async function openInspection(options: {
  plan?: string[];
  "private-key"?: string;
}): Promise<Inspection> {
  const { plan = [], "private-key": keyPath } = options;
  return new Inspection(
    await readPlanFiles(plan),
    keyPath === undefined ? undefined : await readPrivateKey(keyPath),
  );
}
