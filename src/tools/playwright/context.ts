// The parts of Playwright that the listener uses, so that it need import none.

export interface Request {
  method(): string;
  url(): string;
  headers(): Record<string, string>;
  postDataBuffer(): Buffer | null;
  failure(): { errorText: string } | null;
  serviceWorker(): object | null;
  redirectedFrom(): Request | null;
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

export interface BrowserContext {
  on(event: "response", listener: (response: Response) => void): unknown;
  on(event: "request" | "requestfailed", listener: (request: Request) => void): unknown;
  on(event: "page" | "close", listener: (subject: object) => void): unknown;
  route(
    url: string | ((url: URL) => boolean),
    handler: (route: Route, request: Request) => unknown,
  ): Promise<unknown>;
  pages(): object[];
  browser(): { newBrowserCDPSession(): Promise<object> } | null;
  newCDPSession(page: object): Promise<object>;
}
