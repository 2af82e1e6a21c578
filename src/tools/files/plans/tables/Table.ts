import type { Warn } from "../../../../validation/rules.js";
import { InputError } from "../../../InputError.js";
import type { Columns } from "./cells/columns.js";
import type { Entry } from "./PlanBuilder.js";

export interface Row {
  cells: string[];
  /** A CSV file's row as a spreadsheet numbers it, or a Markdown file's line. */
  number: number;
}

export interface Table {
  headers: string[];
  rows: Row[];
  columns: Columns;
  /** What its properties belong to, if it has no column of events. */
  owners?: Entry[];
  /** Whether its title, or a sentence beside it, says that a property is required. */
  isRequired?(property: string): boolean;
}

export type WarnAt = (row: number) => Warn;

/** The file is readable, but has nothing that looks like a plan. */
export class NoPlanError extends InputError {}

/** Collects warnings that begin with a place in the file, and throws for a rule that would be lost. */
export const warnInto =
  (warnings: Set<string>, place: string): Warn =>
  (text, isLostRule) => {
    if (isLostRule) throw new InputError(`${place}: ${text}.`);
    warnings.add(`${place}: ${text}.`);
  };
