/** What the loader, or 3.x's snippet, leaves in `window.inspector`: queued calls and settings. */
export interface Stub extends Array<unknown> {
  [field: string]: unknown;
}

export const page = () => window as unknown as Record<string, unknown>;

export function addScript(url: string): HTMLScriptElement {
  const script = document.createElement("script");
  // Under a nonce-based Content-Security-Policy, a new script needs the page's nonce too.
  const trusted = document.querySelector<HTMLScriptElement>("script[nonce]");
  if (trusted) script.nonce = trusted.nonce;
  script.async = true;
  script.src = url;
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
