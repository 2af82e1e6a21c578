const tsconfig = { isolatedModules: true, esModuleInterop: true, allowJs: true, target: "ES2022" };

/** The layers of tests, from the fastest to the slowest. A file belongs to the last that it matches. */
const LAYERS = {
  quick: /./,
  // These start the CLI or another program.
  programs: /\/(tools|hosts)\//,
  browser: /\.browser\.test|\/engines\//,
  // These install the tarball.
  package: /\/package\/|\/playwright\/suites\//,
};

const patterns = Object.values(LAYERS).map(
  ({ source }) => `__tests__(?=.*\\.test\\.ts$).*(${source})`,
);

module.exports = {
  projects: Object.keys(LAYERS).map((displayName, index) => ({
    displayName,
    roots: ["<rootDir>/src"],
    testRegex: patterns[index],
    testPathIgnorePatterns: patterns.slice(index + 1),
    // Tests are only transpiled: `npm run typecheck` covers the source.
    transform: { "\\.ts$|quick-lru": ["ts-jest", { tsconfig }] },
    transformIgnorePatterns: ["/node_modules/(?!quick-lru)"],
    // The source writes `.js` in its imports, as Node's ESM loader demands.
    moduleNameMapper: { "^(\\.{1,2}/.*)\\.js$": "$1" },
    ...(displayName === "package" && { globalSetup: "<rootDir>/scripts/lib/installOnce.cjs" }),
  })),
  testTimeout: 90_000,
  // The browser tests mostly wait, so more workers than cores is quicker.
  maxWorkers: 3,
  reporters: ["default", "<rootDir>/scripts/lib/countReporter.cjs"],
};
