export const TIMED_OUT = Symbol();

export function withTimeout<T>(answer: Promise<T>, ms: number): Promise<T | typeof TIMED_OUT> {
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<typeof TIMED_OUT>((resolve) => {
    timer = setTimeout(resolve, ms, TIMED_OUT);
  });
  return Promise.race([answer, timeout]).finally(() => clearTimeout(timer));
}
