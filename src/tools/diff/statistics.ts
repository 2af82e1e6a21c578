// The tests that `diff` uses. A visitor is the unit of each, since one visitor's events are not independent.

/** A ratio of two sums over visitors, such as events for each visitor. */
export class Ratio {
  private x = 0;
  private y = 0;
  private xx = 0;
  private xy = 0;
  private yy = 0;

  /** Adds one visitor's part of the numerator and the denominator. */
  add(x: number, y: number): void {
    this.x += x;
    this.y += y;
    this.xx += x * x;
    this.xy += x * y;
    this.yy += y * y;
  }

  /** Adds the denominators of all visitors at once, for numerators that were added by `addNumerator`. */
  addDenominators({ y, yy }: Ratio): void {
    this.y += y;
    this.yy += yy;
  }

  addNumerator(x: number, y: number): void {
    this.x += x;
    this.xx += x * x;
    this.xy += x * y;
  }

  get value(): number {
    return this.x / this.y || 0;
  }

  private squaresAround(value: number): number {
    return Math.max(this.xx - 2 * value * this.xy + value * value * this.yy, 0);
  }

  /**
   * The two-sided p-value of a two-sample z-test, with the delta method's variance. Counts are skewed,
   * so it takes the larger of the pooled variance and the separate ones.
   */
  pValueAgainst(other: Ratio): number {
    const common = (this.x + other.x) / (this.y + other.y);
    const squares = this.squaresAround(common) + other.squaresAround(common);
    const pooled = (squares / (this.y + other.y)) * (1 / this.y + 1 / other.y);
    const separate = [this, other].reduce(
      (sum, each) => sum + each.squaresAround(each.value) / each.y ** 2,
      0,
    );
    const z = Math.abs(this.value - other.value) / Math.sqrt(Math.max(pooled, separate));
    // This bound of the normal distribution's tails is close for the small values that matter.
    return z ? Math.min(1, (Math.exp((-z * z) / 2) * Math.sqrt(2 / Math.PI)) / z) : 1;
  }
}

/** Fisher's exact test: the chance that all `count` visitors who have something are among the `first`. */
export function pValueOfAbsence(count: number, first: number, second: number): number {
  let chance = 1;
  for (let index = 0; index + 1 <= count && chance > 0; index++)
    chance *= Math.max(first - index, 0) / (first + second - index);
  return chance;
}
