import { tell } from "./browser.js";

/** `StrictEffectsMode` in React 18 and 19: react-reconciler/src/ReactTypeOfMode.js. */
const STRICT_EFFECTS = 16;

type Fiber = { mode: number; child?: Fiber; sibling?: Fiber; stateNode: { current: Fiber } };

let isReported = false;

/** Only a development build gives its fibers an owner. `StrictMode` stands near the root. */
const isStrict = (fiber: Fiber | undefined, depth: number): boolean =>
  !!fiber &&
  "_debugOwner" in fiber &&
  depth > 0 &&
  (!!(fiber.mode & STRICT_EFFECTS) ||
    isStrict(fiber.child, depth - 1) ||
    isStrict(fiber.sibling, depth - 1));

/** Tells Node, once, if React runs this page's effects twice. */
export function reportStrictMode(): void {
  if (isReported) return;
  isReported = [document, ...document.querySelectorAll("body, body > *, body > * > *")].some(
    (node) => {
      const key = Object.keys(node).find((each) => each.startsWith("__reactContainer$"));
      return key && isStrict((Reflect.get(node, key) as Fiber | null)?.stateNode.current, 12);
    },
  );
  if (isReported) void tell({ type: "strictMode" });
}
