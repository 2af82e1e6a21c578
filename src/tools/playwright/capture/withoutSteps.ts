interface ApiObject {
  _wrapApiCall?<T>(act: () => Promise<T>, options: { internal: boolean }): Promise<T>;
}

/**
 * Keeps our own calls out of a test's report and trace, where each would be a step. Playwright's
 * fixtures use the same private method. Without it, the calls are only slower.
 */
export function withoutSteps<T>(owner: object, act: () => Promise<T>): Promise<T> {
  return (owner as ApiObject)._wrapApiCall?.(act, { internal: true }) ?? act();
}
