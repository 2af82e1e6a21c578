// What the fixture uses of Playwright that is not public. Without one of these it would miss events
// in silence, so each is checked.
import type { Browser, BrowserContext, TestInfo } from "@playwright/test";

/** The first that lets a merged report fail, and that has today's modes of updating snapshots. */
const OLDEST_VERSION = "1.50";

export function versionError(version: string): string | undefined {
  if (version.localeCompare(OLDEST_VERSION, "en", { numeric: true }) >= 0) return undefined;
  return `avo-inspector needs Playwright ${OLDEST_VERSION} or later, but this is ${version}.`;
}

export const missingHookError = (version: string, name: string) =>
  `Playwright ${version} lacks ${name}, which avo-inspector needs to see every event. Update avo-inspector, or use an earlier Playwright.`;

const lacking = (owner: object, ...names: string[]) =>
  names.find((name) => typeof Reflect.get(owner, name) !== "function");

export const missingFromTest = (test: TestInfo) => lacking(test, "_currentHookType");
export const missingFromBrowser = (browser: Browser) => lacking(browser, "_newContextForReuse");
export const missingFromContext = (context: BrowserContext) =>
  lacking(context, "_wrapApiCall", "emit", "listeners");

export const hookTypeOf = (test: TestInfo | undefined) =>
  (test as { _currentHookType?(): string } | undefined)?._currentHookType?.();

/** The public property is newer than our oldest version. */
export const ignoresSnapshots = (test: TestInfo) =>
  test.project.ignoreSnapshots ??
  !!(test as { _projectInternal?: { ignoreSnapshots?: boolean } })._projectInternal
    ?.ignoreSnapshots;
