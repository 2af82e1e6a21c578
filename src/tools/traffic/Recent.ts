/** A map that forgets its older entries, so that memory stays flat. It keeps at least `size`. */
export class Recent<T> {
  private newer = new Map<string, T>();
  private older = new Map<string, T>();

  constructor(private size: number) {}

  get(key: string): T | undefined {
    return this.newer.get(key) ?? this.older.get(key);
  }

  set(key: string, value: T): void {
    if (this.newer.size >= this.size) [this.older, this.newer] = [this.newer, new Map<string, T>()];
    this.newer.set(key, value);
  }
}
