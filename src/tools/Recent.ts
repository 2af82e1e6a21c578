/** A map that forgets its older entries, so that memory stays flat. It keeps at least `size`. */
export class Recent<T, Key = string> {
  private newer = new Map<Key, T>();
  private older = new Map<Key, T>();

  constructor(private size: number) {}

  get(key: Key): T | undefined {
    return this.newer.get(key) ?? this.older.get(key);
  }

  set(key: Key, value: T): void {
    if (this.newer.size >= this.size) [this.older, this.newer] = [this.newer, new Map<Key, T>()];
    this.newer.set(key, value);
  }
}
