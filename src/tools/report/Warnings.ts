import type { Warn } from "../../validation/rules.js";
import { createWarn } from "../../validation/warnings.js";
import { InputError } from "../InputError.js";
import { printWarning } from "./terminal.js";

/** Prints each warning once, and remembers whether one was about something that went unchecked. */
export class Warnings {
  readonly warn: Warn;
  private firstSkip?: string;

  constructor(
    private isStrict?: boolean,
    say: Warn = printWarning,
  ) {
    this.warn = createWarn(say);
  }

  /** For a part of the input or the plan that is skipped. */
  readonly skip: Warn = (message) => {
    this.firstSkip ??= message;
    this.warn(message);
  };

  /** What fails a strict run. */
  get failure(): InputError | undefined {
    if (!this.isStrict || !this.firstSkip) return undefined;
    return new InputError(`A strict run may skip nothing. ${this.firstSkip}`);
  }
}
