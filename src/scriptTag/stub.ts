/** What the loader, or 3.x's snippet, leaves in `window.inspector`: queued calls and settings. */
export interface Stub extends Array<unknown> {
  [field: string]: unknown;
}

export const page = () => window as unknown as Record<string, unknown>;

/**
 * `window.inspector`, unless that is only the name of an element or a frame. Those are not own
 * properties.
 */
export function findInspector(): Stub | undefined {
  const isOwn = Object.prototype.hasOwnProperty.call(window, "inspector");
  return isOwn ? (page().inspector as Stub) : undefined;
}

/** A string, or a `TrustedScriptURL`, which has to reach `src` as it is. */
export type ScriptUrl = string | object;

export function isScriptUrl(value: unknown): value is ScriptUrl {
  return (
    typeof value === "string" ||
    Object.prototype.toString.call(value) === "[object TrustedScriptURL]"
  );
}

/** Throws if the page requires Trusted Types and the URL is a string. */
export function addScript(url: ScriptUrl): HTMLScriptElement {
  const script = document.createElement("script");
  // Under a nonce-based Content-Security-Policy, a new script needs the page's nonce too.
  const trusted = document.querySelector<HTMLScriptElement>("script[nonce]");
  if (trusted) script.nonce = trusted.nonce;
  script.async = true;
  script.src = url as string;
  return document.head.appendChild(script);
}

export const METHODS = [
  "trackSchemaFromEvent",
  "_avoFunctionTrackSchemaFromEvent",
  "trackSchema",
  "extractSchema",
  "enableLogging",
  "setBatchSize",
  "setBatchFlushSeconds",
  "flush",
  "destroy",
  "addPlugin",
];
