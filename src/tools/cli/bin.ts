#!/usr/bin/env node
import { causeOf } from "../InputError.js";
import { printError } from "../report/terminal.js";
import { main } from "./main.js";

let hasOutputFailed = false;
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    // A reader such as `head` may stop early, which is no error.
    if (error.code === "EPIPE" || hasOutputFailed) return;
    hasOutputFailed = true;
    process.exitCode = 2;
    printError(`Cannot write the output: ${causeOf(error)}.`);
  });
}

main(process.argv.slice(2)).then((code) => (process.exitCode = hasOutputFailed ? 2 : code));
