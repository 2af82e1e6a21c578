module.exports = {
  roots: ["<rootDir>/src"],
  testMatch: ["**/*.test.ts"],
  testTimeout: 90_000,
  // The browser tests mostly wait, so more workers than cores is quicker.
  maxWorkers: 3,
  // Tests are only transpiled: `npm run typecheck` covers the source.
  transform: {
    "\\.ts$": [
      "ts-jest",
      { tsconfig: { isolatedModules: true, esModuleInterop: true, target: "ES2022" } },
    ],
  },
  // The source writes `.js` in its imports, as Node's ESM loader demands.
  moduleNameMapper: { "^(\\.{1,2}/.*)\\.js$": "$1" },
  reporters: ["default", "<rootDir>/scripts/lib/countReporter.cjs"],
};
