/** What the server gives the page. Unlike `/api`, these shapes may change in any release. */

export interface EventRow {
  id: number;
  eventName: string;
  source: string;
  receivedAt: number;
  issueCount: number;
}

export interface Problem {
  code: string;
  propertyName?: string;
  message: string;
}

export interface Overview {
  revision: string;
  received: number;
  matching: number;
  /** The newest of the matching events, newest first. */
  rows: EventRow[];
  issues: (Problem & { eventName: string; count: number })[];
  coverage?: { name: string; count: number }[];
  planError?: string;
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
  findings: Problem[];
}
