import { attempt } from "../support/safely.js";
import { readSpec } from "./readSpec.js";
import { isTest } from "../validation/reportViolations.js";
import type { Spec, Warn } from "../validation/rules.js";

export const SPEC_PATH = "/trackingPlan/eventSpec";

export interface SpecQuery {
  apiKey: string;
  streamId: string;
  eventName: string;
}

async function download(url: string, signal?: AbortSignal): Promise<unknown> {
  let response, text;
  try {
    response = await fetch(url, { credentials: "omit", signal });
    text = await response.text();
  } catch {
    // The error itself may quote the URL, and with it the API key.
    throw new Error("the request failed");
  }
  if (response.status === 404) return null;
  if (!response.ok) throw new Error(`the API answered ${response.status}`);
  try {
    return JSON.parse(text);
  } catch {
    throw new Error(text.trim() ? "the reply is not JSON" : "the reply is empty");
  }
}

/** Resolves with `undefined` if the API has no spec. If the request fails, it also warns. */
export async function fetchSpec(
  endpoint: string,
  query: SpecQuery,
  timeoutMs: number,
  warn: Warn,
): Promise<Spec | undefined> {
  const controller = attempt(() => new AbortController());
  let timer: ReturnType<typeof setTimeout> | undefined;
  const timeout = new Promise<never>((_, reject) => {
    timer = setTimeout(() => {
      reject(new Error(`no reply within ${timeoutMs} ms`));
      controller?.abort();
    }, timeoutMs);
  });

  try {
    const search = Object.entries(query).map(
      ([key, value]) => `${key}=${encodeURIComponent(value)}`,
    );
    const url = `${endpoint}${SPEC_PATH}?${search.join("&")}`;
    const reply = await Promise.race([download(url, controller?.signal), timeout]);
    return reply === null ? undefined : readSpec(reply, warn);
  } catch (error) {
    const advice = isTest() ? " In tests, set `endpoint: null` and give a `trackingPlan`." : "";
    warn(
      `No spec for ${JSON.stringify(query.eventName)}, so it is not validated: ${(error as Error).message}.${advice}`,
    );
    return undefined;
  } finally {
    clearTimeout(timer);
  }
}
