import { setImmediate as nextTask } from "node:timers/promises";

/** Runs tasks in the order of their times. Those of a frozen tab wait until it thaws. */
export class VirtualClock {
  time = 0;
  /** How far the date has been set ahead. */
  jump = 0;
  tasks = new Set();

  date() {
    return Date.UTC(2030, 0) + this.time + this.jump;
  }

  /** `tab` is left out for what happens outside any page. */
  plan(action, ms, tab) {
    const task = { action, tab, at: this.time + ms };
    this.tasks.add(task);
    return task;
  }

  timeOf({ at, tab }) {
    return Math.max(at, tab?.frozenUntil ?? 0);
  }

  next(isWanted = () => true) {
    let first;
    for (const task of this.tasks) {
      if (task.tab?.isGone) this.tasks.delete(task);
      else if (isWanted(task) && (!first || this.timeOf(task) < this.timeOf(first))) first = task;
    }
    return first;
  }

  async advance(ms) {
    const end = this.time + ms;
    await nextTask();
    for (let task; (task = this.next()) && this.timeOf(task) <= end;) {
      this.time = Math.max(this.time, this.timeOf(task));
      this.tasks.delete(task);
      task.action();
      await nextTask();
    }
    this.time = end;
  }
}
