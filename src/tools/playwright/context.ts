// The parts of Playwright that the listener uses, so that it need import none.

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
  fulfill(reply: Reply): Promise<void>;
}

export interface Frame {
  url(): string;
  evaluate(script: string): Promise<unknown>;
}

export interface Page {
  url(): string;
  frames(): Frame[];
  on(event: "close" | "domcontentloaded", listener: () => void): unknown;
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
    callback: (source: { page: unknown }, message: unknown) => void,
  ): Promise<unknown>;
  route(
    url: string | ((url: URL) => boolean),
    handler: (route: Route, request: Request) => unknown,
  ): Promise<unknown>;
  pages(): Page[];
  browser(): { newBrowserCDPSession(): Promise<object> } | null;
  newCDPSession(page: object): Promise<object>;
}
