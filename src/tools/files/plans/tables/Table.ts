import type { Warn } from "../../../../validation/rules.js";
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
  /** Whether its title says that its properties are required. */
  isRequired?: boolean;
}

export type WarnAt = (row: number) => Warn;
