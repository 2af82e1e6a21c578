/** Later events wait behind one whose spec is on its way, whatever `networkTimeout` is. */
export const LONGEST_SPEC_WAIT_MS = 60_000;
