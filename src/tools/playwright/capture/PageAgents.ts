// Installs the agent in every frame of a context, and talks to it.
import type { BrowserContext, Frame, Page } from "@playwright/test";
import { waitAtMost } from "../../../delivery/timers.js";
import {
  AGENT_KEY,
  BINDING,
  type FrameStatus,
  type PageMessage,
  type Step,
} from "./inPage/messages.js";
import { withoutSteps } from "./withoutSteps.js";

/** A frame that has a dialog open, or has not begun to load, may never answer. */
const SHORT_TIMEOUT_MS = 2500;
/** Any other is probably just busy. Without a GPU, starting WebGL can block a page for seconds. */
const LONG_TIMEOUT_MS = 15_000;
const FRAME_IS_GONE = /closed|destroyed|detached|navigat|test ended|cannot find context/i;

type Receiver = (message: PageMessage, source: { page: Page; frame: Frame }) => unknown;
/** A context takes the binding only once, but may be captured several times. */
const receiversOf = new WeakMap<BrowserContext, Receiver[]>();

export class PageAgents {
  readonly pagesWithDialog = new WeakSet<Page>();
  private frozenFrames = new WeakSet<Frame>();
  private hasFailed = false;

  constructor(private context: BrowserContext) {}

  get hasSilentPage(): boolean {
    return (
      this.hasFailed || this.context.pages().some((page) => this.frozenFrames.has(page.frames()[0]))
    );
  }

  async install(script: Promise<string>, receiver: Receiver): Promise<void> {
    const { context } = this;
    const receivers = receiversOf.get(context) ?? [];
    receiversOf.set(context, receivers);
    if (receivers.push(receiver) === 1) {
      await context.exposeBinding(BINDING, async (source, message) => {
        const answers = receivers.map((receive) => receive(message as PageMessage, source));
        return (await Promise.all(answers)).find(Boolean);
      });
    }
    await context.addInitScript(await script);
    await this.inEachFrame(await script, context.pages());
  }

  /** The status of every frame of these pages. Only a page whose test is over may be given a step. */
  async ask(pages: Page[], step?: Step): Promise<FrameStatus[]> {
    const script = `globalThis[Symbol.for("${AGENT_KEY}")]?.(${JSON.stringify(step)})`;
    const answers = await this.inEachFrame(script, pages);
    return answers.filter(Boolean) as FrameStatus[];
  }

  private inEachFrame(script: string, pages: Page[]): Promise<unknown[]> {
    const frames = pages.flatMap((page) => page.frames());
    const asked = frames.filter((frame) => frame.url() && !this.frozenFrames.has(frame));
    return Promise.all(asked.map((frame) => this.evaluate(frame, script)));
  }

  private async evaluate(frame: Frame, script: string): Promise<unknown> {
    const evaluate = (text: string) => withoutSteps(frame, () => frame.evaluate(text));
    const answer = evaluate(script)
      // A navigation has replaced the document, or the frame is gone.
      .catch(() => evaluate(script))
      .catch((error: unknown) => void (this.hasFailed ||= !FRAME_IS_GONE.test(String(error))))
      .finally(() => this.frozenFrames.delete(frame));
    const hasDialog = this.context.pages().some((page) => this.pagesWithDialog.has(page));
    const ms = hasDialog || frame.url() === "about:blank" ? SHORT_TIMEOUT_MS : LONG_TIMEOUT_MS;
    const hasAnswered = answer.then(() => true);
    if (await waitAtMost(ms, hasAnswered)) return answer;
    this.frozenFrames.add(frame);
    return undefined;
  }
}
