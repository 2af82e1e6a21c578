import type { Intercept } from "./intercept.js";

export interface Call {
  url: string;
  /** By the real clock. */
  at: number;
}

/** A request that never reached the browser's network code, where Playwright would have seen it. */
export interface Blocked {
  blockedUrl: string;
  method: string;
  /** One character for each byte. */
  bytes: string;
}

export interface Calls {
  /** Those of the last moments that the browser must report. */
  recent(): Call[];
  /** Whether Amplitude's request for settings has just failed. */
  awaitsSettings(): boolean;
  /** Whether a library awaits an answer, behind which it may hold events. */
  isWaiting(): boolean;
  /** Lets Snowplow, which waits for each answer, send the rest of its queue from a leaving page. */
  setLeaving(isLeaving: boolean): void;
}

/** Follows the requests that the page's scripts make. */
export function watchCalls(
  intercept: Intercept,
  later: typeof setTimeout,
  tell: (blocked: Blocked) => void,
): Calls {
  const RECENT_MS = 2000;
  const LONGEST_ANSWER_MS = 10_000;
  const MAX_BODY_BYTES = 1_000_000;
  /** Amplitude's, Segment's and RudderStack's settings and events. */
  const AWAITED =
    /amplitude\.com\/|\/2\/httpapi|\/v1\/([tbpi]|projects\/\w+\/settings)$|\/sourceConfig\//;
  const AMPLITUDE_SETTINGS =
    /^https:\/\/sr-client-cfg\.(eu\.)?amplitude\.com\/|[?&]config_(group|keys)=/;
  const { now } = Date;
  type Made = Call & { method: string; body?: unknown; hasFailed?: boolean; isBlocked?: boolean };
  let made: Made[] = [];
  const answerers = new Set<() => void>();
  const awaited = new Set<Call>();
  let isLeaving = false;
  let freshFailures = 0;

  const isRecent = ({ at }: { at: number }) => now() - at < RECENT_MS;
  const placeOf = (url: string) => url.replace(/[?#].*/, "");

  /** It lasts for two timers and not for a time, which a busy machine could use up at once. */
  function noteFailedSettings(): void {
    freshFailures++;
    later(() => later(() => freshFailures--, 25), 25);
  }

  function note(method: unknown, url: unknown, body?: unknown): Made {
    const call = { method: String(method).toUpperCase(), url: "", at: now(), body };
    try {
      call.url = new URL(String(url), document.baseURI).href.replace(/#.*/, "");
    } catch {
      // The call itself says so to the page.
    }
    made = [...made.filter(isRecent), call];
    return call;
  }

  /** Keeps a body within reach, if its owner is about to consume it. */
  function noteFetch(input: unknown, init: RequestInit | undefined): Made {
    if (!(input instanceof Request)) return note(init?.method ?? "GET", input, init?.body);
    const copy = input.method === "POST" && !input.bodyUsed && !input.body?.locked && input.clone();
    return note(init?.method ?? input.method, input.url, init?.body ?? copy);
  }

  intercept(globalThis, "fetch", (target, self, args) => {
    const [input, init] = args as [unknown, RequestInit | undefined];
    const call = noteFetch(input, init);
    const isSnowplow = call.method === "POST" && /\/tp2$/.test(call.url);
    const mustOutlive = isLeaving && (isSnowplow || /amplitude\.com\/|\/2\/httpapi/.test(call.url));
    const sent = Reflect.apply(
      target,
      self,
      mustOutlive ? [input, { ...init, keepalive: true }] : args,
    );
    if (!(sent instanceof Object) || !("then" in sent)) return sent;
    const isSettings = AMPLITUDE_SETTINGS.test(call.url);
    if (isSettings || AWAITED.test(call.url)) awaited.add(call);

    return new Promise((resolve, reject) => {
      const answer = () => resolve(new Response("{}"));
      if (isSnowplow && isLeaving) answer();
      else if (isSnowplow) answerers.add(answer);
      const onAnswer = (response: Response) => {
        if (isSettings && !response.ok) noteFailedSettings();
        resolve(response);
      };
      const onFailure = (error: unknown) => {
        if (isSettings) noteFailedSettings();
        call.hasFailed = true;
        reject(error);
      };
      (sent as Promise<Response>).then(onAnswer, onFailure).then(() => {
        answerers.delete(answer);
        awaited.delete(call);
      });
    });
  });
  intercept(Navigator.prototype, "sendBeacon", (target, self, args) => {
    const call = note("POST", args[0], args[1] ?? "");
    call.hasFailed = true;
    call.hasFailed = !Reflect.apply(target, self, args);
    return !call.hasFailed;
  });

  const opened = new WeakMap<object, unknown[]>();
  intercept(XMLHttpRequest.prototype, "open", (target, self, args) => {
    Reflect.apply(target, self, args);
    opened.set(self as object, args);
  });
  intercept(XMLHttpRequest.prototype, "send", (target, self, args) => {
    const [method, url] = opened.get(self as object) ?? [];
    // Playwright hears of it even where it is blocked.
    const call = Object.assign(note(method, url), { isBlocked: true });
    (self as XMLHttpRequest).addEventListener("abort", () => (call.hasFailed = true));
    return Reflect.apply(target, self, args);
  });

  async function reportBlocked({ url, method, body }: Made): Promise<void> {
    const source = body instanceof Request ? body : new Response((body || "") as BodyInit);
    const bytes = new Uint8Array(
      await Response.prototype.arrayBuffer.call(new Response(source.body)),
    );
    if (bytes.length > MAX_BODY_BYTES) return;
    tell({
      blockedUrl: url,
      method,
      bytes: Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""),
    });
  }
  addEventListener(
    "securitypolicyviolation",
    ({ blockedURI, disposition, effectiveDirective }) => {
      if (disposition !== "enforce" || effectiveDirective !== "connect-src") return;
      for (const call of made.filter(
        ({ url, isBlocked }) => !isBlocked && placeOf(url) === placeOf(blockedURI),
      )) {
        call.isBlocked = call.hasFailed = true;
        reportBlocked(call).catch(() => undefined);
      }
    },
    true,
  );

  return {
    recent: () =>
      made
        .filter((call) => isRecent(call) && !call.hasFailed && call.url.startsWith("http"))
        .map(({ url, at }) => ({ url, at })),
    awaitsSettings: () => freshFailures > 0,
    isWaiting: () => [...awaited].some(({ at }) => now() - at < LONGEST_ANSWER_MS),
    setLeaving(value) {
      isLeaving = value;
      if (isLeaving) answerers.forEach((answer) => answer());
    },
  };
}
