// The parts of Playwright that the capture uses, so that it does not have to import Playwright.

export interface Request {
  method(): string;
  url(): string;
  headers(): Record<string, string>;
  postDataBuffer(): Buffer | null;
  failure(): { errorText: string } | null;
  serviceWorker(): object | null;
  redirectedFrom(): Request | null;
  resourceType(): string;
  isNavigationRequest(): boolean;
  frame(): Frame;
}

export interface Response {
  status(): number;
  request(): Request;
}

export interface Reply {
  status: number;
  headers: Record<string, string>;
  body: string | Buffer;
}

export interface Route {
  fallback(): Promise<void>;
  abort(reason: string): Promise<void>;
  fulfill(reply: Reply): Promise<void>;
}

export interface Frame {
  url(): string;
  page(): Page;
  evaluate(script: string): Promise<unknown>;
}

export interface Page {
  url(): string;
  frames(): Frame[];
  on(event: "close" | "domcontentloaded", listener: () => void): unknown;
  on(event: "framedetached" | "framenavigated", listener: (frame: Frame) => void): unknown;
  route: BrowserContext["route"];
}

export interface BrowserContext {
  on(event: "response", listener: (response: Response) => void): unknown;
  on(
    event: "request" | "requestfailed" | "requestfinished",
    listener: (request: Request) => void,
  ): unknown;
  on(event: "page", listener: (page: Page) => void): unknown;
  on(event: "close", listener: () => void): unknown;
  addInitScript(script: string): Promise<unknown>;
  exposeBinding(
    name: string,
    callback: (source: { page: Page; frame: Frame }, message: unknown) => unknown,
  ): Promise<unknown>;
  route(
    url: string | ((url: URL) => boolean),
    handler: (route: Route, request: Request) => unknown,
  ): Promise<unknown>;
  pages(): Page[];
  browser(): { newBrowserCDPSession(): Promise<object> } | null;
  newCDPSession(page: object): Promise<object>;
}
