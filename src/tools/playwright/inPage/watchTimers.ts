import type { AnyFunction, Intercept } from "./intercept.js";

/**
 * - `step`: a library's pause on an event's way into its queue.
 * - `stranding`: the wait before a batch is sent, by a library that sends nothing as its page leaves.
 * - `batch`: that wait, by one that does.
 * - `soon`: anybody's, and due at once. It is waited for, and never run early.
 */
export type TimerKind = "step" | "stranding" | "batch" | "soon";

export interface Timers {
  has(...kinds: TimerKind[]): boolean;
  /** Runs the pending timers of these kinds now. Gives whether there were any. */
  runEarly(...kinds: TimerKind[]): boolean;
}

/** Tells the analytics libraries' timers from the app's, by what minifiers leave of their code. */
export function watchTimers(intercept: Intercept, awaitsSettings: () => boolean): Timers {
  const LONGEST_HOLD_MS = 10_000;
  const { toString } = Function.prototype;
  const pending = new Map<unknown, { kind: TimerKind; run(): void }>();

  /** The two frames that called `setTimeout`. */
  function callers(): string[] {
    const frames = String(new Error().stack)
      .split("\n")
      .filter((line) => /^\s+at |@/.test(line));
    // This function, `kindOf`, the trap and its proxy come first.
    return frames.slice(4, 6);
  }

  function kindOf(callback: AnyFunction, ms: number): TimerKind | undefined {
    if (ms > LONGEST_HOLD_MS) return undefined;
    const code = toString.call(callback).slice(0, 500).replace(/\s/g, "");
    const isBound = code.endsWith("[nativecode]}");
    // Amplitude: its timeline, its pause before asking for settings again, and its batch.
    if (!ms && /\.apply\(\w+\.queue\.shift\(\)\)/.test(code)) return "step";
    if (isBound && ms < 400 && awaitsSettings()) return "step";
    if (/\.queue\b.*\.flush\((true|!0)\)/.test(code)) return "stranding";
    // Mixpanel polls a lock, after a random time.
    if (ms % 1 && /^function\(\)\{try\{[\w$]+\(\);?\}catch/.test(code)) return "step";
    if (ms < 100) return ms <= 1 ? "soon" : undefined;

    const [caller = "", outer = ""] = callers();
    const isGtag = ms === 5000 && /^function\(\)\{[\w$]+\.flush\(\);?\}$/.test(code);
    const isMixpanel = isBound && /scheduleFlush|mxpnl\.com|mixpanel[\w.-]*\.min\.js/.test(caller);
    const isPostHog =
      /\b(enqueue|enable)( \(|@)/.test(outer) &&
      /^(\(\)=>|function\(\))\{(if\()?[\w$]+\.[\w$]+\(\)[,;]/.test(code);
    return isGtag || isMixpanel || isPostHog ? "batch" : undefined;
  }

  intercept(globalThis, "setTimeout", (target, self, args) => {
    const [callback, ms, ...rest] = args as [AnyFunction, unknown, ...unknown[]];
    const kind = typeof callback === "function" && kindOf(callback, Number(ms) || 0);
    if (!kind) return Reflect.apply(target, self, args);
    const run = () => {
      pending.delete(id);
      Reflect.apply(callback, globalThis, rest);
    };
    const id: unknown = Reflect.apply(target, self, [run, ms]);
    pending.set(id, { kind, run });
    return id;
  });
  intercept(globalThis, "clearTimeout", (target, self, args) => {
    pending.delete(args[0]);
    return Reflect.apply(target, self, args);
  });

  const find = (kinds: TimerKind[]) => [...pending].filter(([, { kind }]) => kinds.includes(kind));
  return {
    has: (...kinds) => find(kinds).length > 0,
    runEarly(...kinds) {
      const due = find(kinds);
      for (const [id, { run }] of due) {
        // An earlier one may have cleared it.
        if (!pending.has(id)) continue;
        clearTimeout(id as number);
        try {
          run();
        } catch (error) {
          reportError(error);
        }
      }
      return due.length > 0;
    },
  };
}
