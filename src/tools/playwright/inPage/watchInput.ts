import type { Intercept } from "./intercept.js";

/** Something that the user did, or a navigation. */
export interface Mark {
  /** By the page's clock, which is its libraries' too. */
  at: number;
  /** For a click or a key: which element got it. */
  target?: string;
  /** For a press of the pointer: the sort of control that got it, such as "BUTTON". */
  control?: string;
  /** For the text that a key brings. */
  isTyping?: boolean;
  /** For a navigation. */
  path?: string;
  isLoad?: boolean;
}

export function watchInput(intercept: Intercept, tell: (mark: Mark) => void): void {
  const MOTION_GAP_MS = 20;
  const targets = new WeakMap<object, string>();
  const movedAt = new Map<string, number>();
  let href = "";

  function press({ type, target }: Event): void {
    if (!targets.has(target!)) targets.set(target!, String(Math.random()));
    const element =
      /^(pointerdown|click)$/.test(type) && target instanceof Element ? target : undefined;
    tell({
      at: Date.now(),
      target: type + targets.get(target!),
      control: (element?.closest("a, button") ?? element)?.tagName,
      isTyping: type === "beforeinput",
    });
  }
  function move({ type }: Event): void {
    if (Date.now() - (movedAt.get(type) ?? 0) < MOTION_GAP_MS) return;
    movedAt.set(type, Date.now());
    tell({ at: Date.now() });
  }
  function navigate(): void {
    if (location.href === href) return;
    const isLoad = !href;
    href = location.href;
    // A frame that loads is no less a cause for events.
    tell({ at: Date.now(), ...(self === top && { path: location.pathname, isLoad }) });
  }

  const listen = (types: string, listener: (event: Event) => unknown) =>
    types
      .split(" ")
      .forEach((type) => addEventListener(type, listener, { capture: true, passive: true }));
  listen("pointerdown keydown beforeinput", press);
  // A real click has its `pointerdown`. A test's script may send the click alone.
  listen("click change submit", (event) => event.isTrusted || press(event));
  listen("pointerover wheel scroll resize focusin", (event) => {
    // Focus follows a press, within the same action.
    if (event.type !== "focusin" || !document.querySelector(":active")) move(event);
  });
  listen("popstate hashchange", navigate);
  for (const name of ["pushState", "replaceState"]) {
    intercept(History.prototype, name, (target, history, args) => {
      Reflect.apply(target, history, args);
      navigate();
    });
  }
  navigate();
}
