import { listen, nextTask, realNow, tell, wrap } from "./browser.js";

/** Scrolling fires on every frame. Two reports in this time are enough to show a repetition. */
const BURST_MS = 100;

/** Reports what the user does and each navigation, which are the usual causes of events. */
export function watchInput(): void {
  const lastTwo = new Map<string, number[]>();
  let { href } = location;
  const [isBlank, path] = [href === "about:blank", location.pathname];

  function report(input: string): void {
    // A new tab's empty page is resized, and reporting that would delay its first navigation.
    if (location.href === "about:blank" && !document.body?.firstChild) return;
    const [at, [older = -Infinity, newer = -Infinity] = []] = [Date.now(), lastTwo.get(input)];
    if (input !== "press" && Math.abs(at - older) < BURST_MS) return;
    lastTwo.set(input, [newer, at]);
    void tell({ type: "input", at, input });
  }
  function visit(at: number, path: string, isLoad: boolean): void {
    void tell({ type: "input", at, input: "navigation", ...(self === top && { path, isLoad }) });
  }
  function navigate(): void {
    if (location.href !== href) visit(Date.now(), location.pathname, false);
    href = location.href;
  }

  listen("pointerdown keydown beforeinput", () => report("press"));
  // A real click has its `pointerdown`, but a test's script may dispatch the click alone.
  listen("click change submit", (event) => event.isTrusted || report("press"));
  listen("pointerover wheel scroll resize focusin", ({ type }) => report(type));
  listen("popstate hashchange", navigate);
  wrap(History.prototype, "pushState replaceState", (target, history, args) => {
    Reflect.apply(target, history, args);
    navigate();
  });
  // `page.clock` is installed after this script, so the page's time cannot be read yet.
  const loadedAt = realNow();
  if (!isBlank) void nextTask().then(() => visit(Date.now() - (realNow() - loadedAt), path, true));
}
