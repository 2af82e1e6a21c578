// Generated from src/AvoInspector.ts by `npm run sync:lite`. Do not edit.
import type { AvoInspectorEnvValueType } from "../AvoInspectorEnv.js";
import { parseEvent } from "./AvoSchemaParserLite.js";
import { createStreamId, removeStreamId } from "./AvoStreamIdLite.js";
import { createTracker, type Track } from "./AvoTrackerLite.js";
import { createBatcher, type Batcher } from "./AvoBatcherLite.js";
import { createStorage, type AvoStorage } from "./AvoStorageLite.js";
import { attempt, log } from "../support/safely.js";
import { readOptions, type AvoInspectorOptions } from "./optionsLite.js";
import type { Settings, Tuning } from "../support/settings.js";
import type { EventProperty } from "../support/types.js";

/**
 * An event's properties. A call leaves `T` at its default, and must pass an object or nothing.
 * `Parameters<…>` sets `T` to `unknown` and gets `any`, because wrappers written for 3.x index into
 * that type while others pass `null` for it.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type Properties<T> = unknown extends T ? any : object | null | undefined;

interface Parts {
  settings: Settings;
  storage: AvoStorage;
  batcher: Pick<Batcher, "advance" | "flush" | "close">;
  track: Track;
}

/** Before the first instance, there are only settings. */
interface Tunable {
  settings: Tuning;
  batcher?: Parts["batcher"];
}

/** The instance that the static fields refer to. */
let newest: Tunable = { settings: { batchSize: 30, batchFlushSeconds: 30, shouldLog: false } };

function setNumber(target: Tunable, name: "batchSize" | "batchFlushSeconds", value: unknown): void {
  if (typeof value !== "number" || isNaN(value)) return log("warn", name + " must be a number.");
  target.settings[name] = Math.max(value, name === "batchSize" ? 1 : 0);
  if (target.batcher) target.batcher.advance();
}

/** Turns a failure inside the SDK into one logged error. */
function guard(action: () => EventProperty[] | Promise<EventProperty[]>): Promise<EventProperty[]> {
  try {
    return Promise.resolve(action());
  } catch (error) {
    log("error", "Event not inspected.", error);
    return Promise.resolve([]);
  }
}


export class AvoInspectorLite {
  /** How many milliseconds `flush()` and validation wait for an answer; 0 is no limit. */
  static networkTimeout = 2000;
  /** The newest instance's storage. */
  static avoStorage: AvoStorage;

  /** The newest instance's batch size. */
  static get batchSize(): number {
    return newest.settings.batchSize;
  }
  static set batchSize(size: number) {
    setNumber(newest, "batchSize", size);
  }

  /** The newest instance's flush time. */
  static get batchFlushSeconds(): number {
    return newest.settings.batchFlushSeconds;
  }

  /** Whether the newest instance logs. */
  static get shouldLog(): boolean {
    return newest.settings.shouldLog;
  }
  static set shouldLog(enable: boolean) {
    newest.settings.shouldLog = enable;
  }

  environment: AvoInspectorEnvValueType;
  apiKey: string;
  version: string;
  /** The only private field. Its name is unusual, so that no subclass will use it by accident. */
  private _avoParts: Parts;

  /** Throws if `apiKey` or `version` is blank. Nothing else in this class throws. */
  constructor(options: AvoInspectorOptions) {
    // As in 3.x, a timeout of 0 is no limit.
    const settings = readOptions(options, () =>
      AvoInspectorLite.networkTimeout > 0 ? AvoInspectorLite.networkTimeout : Infinity,
    );
    const mayStore = options.persist !== false && settings.endpoint !== null;
    // Access to storage may be denied. Reading it from `window` avoids Node's own localStorage,
    // which prints a warning when it is touched.
    const local = mayStore ? attempt(() => window.localStorage) : undefined;
    const storage = createStorage(local, settings.suffix);
    const streamId = createStreamId(storage);
    const batcher = createBatcher(settings, local);
    // The id is read now, so that the first track call need not touch storage. That must not happen
    // on a server, because Next.js forbids reading the date during a prerender.
    if (local) streamId();

    AvoInspectorLite.avoStorage = storage;
    const track = createTracker(
      settings,
      streamId,
      batcher,
    );

    this.environment = settings.env;
    this.apiKey = settings.apiKey;
    this.version = settings.version;
    this._avoParts = { settings, storage, batcher, track };
    newest = this._avoParts;
  }

  /** Queues the event's schema and resolves with it, or with `[]` for a duplicate. */
  trackSchemaFromEvent<T = never>(
    eventName: string,
    properties?: Properties<T>,
  ): Promise<EventProperty[]> {
    return guard(() =>
      this._avoParts.track(
        eventName,
        parseEvent(
          properties,
        ),
        false,
      ),
    );
  }

  /** Called, by this name, from the code that Avo Codegen generates. */
  _avoFunctionTrackSchemaFromEvent<T = never>(
    eventName: string,
    properties: Properties<T>,
    eventId: string,
    eventHash: string,
  ): Promise<EventProperty[]> {
    return guard(() =>
      this._avoParts.track(
        eventName,
        parseEvent(
          properties,
        ),
        true,
        eventId,
        eventHash,
      ),
    );
  }

  /** Queues a schema that the caller has made, which is never validated. */
  trackSchema(eventName: string, schema: EventProperty[]): Promise<void> {
    return guard(() => this._avoParts.track(eventName, { schema }, false)).then(() => {});
  }

  /** Resolves with the schema, and sends nothing. The second parameter is ignored. */
  extractSchema<T = never>(
    properties?: Properties<T>,
    shouldLogIfEnabled?: boolean,
  ): Promise<EventProperty[]>;
  extractSchema(properties?: unknown): Promise<EventProperty[]> {
    return guard(() => parseEvent(properties).schema);
  }

  enableLogging(enable: boolean): void {
    this._avoParts.settings.shouldLog = enable;
  }

  setBatchSize(size: number): void {
    setNumber(this._avoParts, "batchSize", size);
  }

  setBatchFlushSeconds(seconds: number): void {
    setNumber(this._avoParts, "batchFlushSeconds", seconds);
  }

  /** Sends all that was tracked so far, and resolves with whether the API accepted all of it. */
  flush(): Promise<boolean> {
    return this._avoParts.batcher.flush();
  }

  /**
   * Flushes, then removes timers and listeners. Later calls send nothing. With `discard`, for when
   * consent is withdrawn, it sends nothing, and removes its events and the stream id from storage.
   */
  destroy(options?: { discard?: boolean }): Promise<boolean> {
    const parts = this._avoParts;
    const discards = options && options.discard;
    parts.track = (_, event) => {
      parts.settings.warn("Events dropped: the Inspector was destroyed");
      return event.schema;
    };
    if (discards) removeStreamId(parts.storage);
    return parts.batcher.close(discards);
  }
}
