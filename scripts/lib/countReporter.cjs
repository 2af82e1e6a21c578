/** Leaves a one-line count of the tests in `TEST_COUNT_FILE`, for CI to end with. */
module.exports = class CountReporter {
  onRunComplete(_contexts, results) {
    if (!process.env.TEST_COUNT_FILE) return;
    const failed = results.numFailedTests + results.numRuntimeErrorTestSuites;
    const skipped = results.numPendingTests ? `, ${results.numPendingTests} skipped` : "";
    const line = `${results.numPassedTests} passed, ${failed} failed${skipped}\n`;
    require("node:fs").writeFileSync(process.env.TEST_COUNT_FILE, line);
  }
};
