export type Env = "prod" | "dev" | "staging";

/** What can change while an instance runs. */
export interface Tuning {
  batchSize: number;
  batchFlushSeconds: number;
  shouldLog: boolean;
}

/** One instance's checked options and tuning. All of its modules share this object. */
export interface Settings extends Tuning {
  apiKey: string;
  env: Env;
  version: string;
  appName: string;
  suffix: string;
  /** Without a trailing slash. */
  endpoint: string | null;
  /** Set by the API's replies. */
  samplingRate?: number;
  /** When that rate lapses, by `readTime`. */
  samplingEndsAt?: number;
  /** `networkTimeout`, in milliseconds. `Infinity` is no limit. */
  timeout(): number;
  /** Logs each message only once. */
  warn(message: string): void;
}
