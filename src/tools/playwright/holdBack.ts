type Method = (...args: unknown[]) => Promise<unknown>;

/** Makes a method of Playwright's wait for something first. */
export function holdBack<T extends object>(
  subject: T,
  name: keyof T,
  first: (...args: unknown[]) => Promise<unknown> | undefined,
): void {
  const method = subject[name] as Method;
  // With no frame of ours on the stack, a report still shows the test's own line for the call.
  const held: Method = (...args) =>
    Promise.resolve(first(...args))
      .then(() => undefined)
      .then(method.bind(subject, ...args));
  Object.assign(subject, { [name]: held });
}
