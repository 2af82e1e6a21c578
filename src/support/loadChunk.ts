/**
 * Makes every way in which an `import()` can fail a rejection. webpack's throws at once where
 * Trusted Types forbid it, and Vite's resolves with nothing if the app handles `vite:preloadError`.
 */
export async function loadChunk<T>(load: () => Promise<T>): Promise<T> {
  const module = await load();
  if (!module) throw new Error("A chunk did not load.");
  return module;
}
