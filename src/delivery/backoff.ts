const FIRST_WAIT_MS = 1000;
const LONGEST_WAIT_MS = 60_000;

/** Whether the same request could succeed later. Status 0 is a network error. */
export function isRetryable(status: number): boolean {
  return status === 0 || status === 408 || status === 429 || status >= 500;
}

/** Doubles with each failure. The jitter keeps all visitors from coming back at once. */
export function retryWait(earlierFailures: number): number {
  const wait = FIRST_WAIT_MS * Math.pow(2, earlierFailures) * (1 + Math.random() / 2);
  return Math.min(wait, LONGEST_WAIT_MS);
}
