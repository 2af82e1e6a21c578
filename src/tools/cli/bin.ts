#!/usr/bin/env node
import { main } from "./main.js";

// A reader such as `head` may stop early, which is no error.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

main(process.argv.slice(2)).then((exitCode) => (process.exitCode = exitCode));
