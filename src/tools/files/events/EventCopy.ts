// Keeps events for a second reading, since a pipe gives them only once.
import { randomUUID } from "node:crypto";
import { appendFileSync, createReadStream, openSync, unlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { causeOf, InputError } from "../../InputError.js";
import { eventsOfLines, toRecord } from "../../traffic/recording.js";
import type { TrafficEvent, TrafficSink } from "../../vendors/common/event.js";

/** Its file has no name from the start, so no values stay on the disk however the process ends. */
export class EventCopy {
  private file: number;

  constructor() {
    const path = join(tmpdir(), `avo-inspector-${randomUUID()}`);
    try {
      this.file = openSync(path, "ax+", 0o600);
      unlinkSync(path);
    } catch (error) {
      throw new InputError(`Cannot create a temporary file: ${causeOf(error)}.`);
    }
  }

  add(event: TrafficEvent): void {
    const line = toRecord(event, new Date()) + "\n";
    try {
      appendFileSync(this.file, line);
    } catch (error) {
      throw new InputError(`Cannot write a temporary file: ${causeOf(error)}`);
    }
  }

  async readInto(sink: TrafficSink): Promise<void> {
    const input = createReadStream("", { fd: this.file, start: 0 });
    for await (const line of createInterface({ input }))
      for (const event of eventsOfLines([line])) sink.onEvent(event);
  }
}
