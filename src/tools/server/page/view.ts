/** What the server gives the page. Unlike `/api`, these shapes may change in any release. */

export interface EventRow {
  id: number;
  eventName: string;
  source: string;
  receivedAt: number;
  issueCount: number;
  /** The library sent it by itself, and it was not checked against the plan. */
  isAutomatic: boolean;
}

export interface IssueText {
  code: string;
  propertyName?: string;
  message: string;
  /** Its place may be beside the properties, such as the page's URL. That place is not missing. */
  mayBeInEnvelope?: boolean;
}

/** Empty text leaves a part out. `issue` is an issue's key, and `name` an event's whole name. */
export type Filter = Record<
  "search" | "name" | "onlyIssues" | "automatic" | "source" | "issue",
  string
>;

export interface IssueRow extends IssueText {
  key: string;
  eventName: string;
  count: number;
  /** How often its event has arrived. */
  occurrences?: number;
}

export interface Overview {
  revision: string;
  /** Without the automatic events. */
  received: number;
  automaticCount: number;
  /** The analytics libraries that can be pointed at the server, and advice on doing so. */
  libraries: string[];
  libraryAdvice: string[];
  sources: string[];
  matching: number;
  /** The newest of the matching events, newest first. */
  rows: EventRow[];
  issues: IssueRow[];
  coverage?: { name: string; label: string; count: number }[];
  runId: string;
  planError?: string;
  planWarnings: string[];
  planNotice?: string;
}

export interface TreeNode {
  name: string;
  /** As violations name it. */
  path: string;
  type: string;
  /** The value, where it is known. */
  json?: string;
  children?: TreeNode[];
}

export interface EventDetail extends EventRow {
  tree: TreeNode[];
  pageUrl?: string;
  issues: IssueText[];
}
