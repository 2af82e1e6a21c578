/** 21 values, with a nested object and a list of objects. It also runs inside the page. */
export function orderCompleted(n) {
  return {
    order_id: `order-${n}`,
    total: 59.9 + n,
    currency: "EUR",
    coupon: null,
    is_gift: n % 2 === 0,
    item_count: 2,
    payment_method: "card",
    tags: ["sale", "new"],
    customer: { id: `user-${n}`, plan: "pro", orders: n, is_member: true },
    items: [
      { sku: "A-1", name: "Mug", price: 9.95, quantity: 2 },
      { sku: "B-2", name: "Kettle", price: 39.95, quantity: 1 },
    ],
  };
}

export const median = (numbers) => [...numbers].sort((a, b) => a - b)[numbers.length >> 1];

/** Runs the measurements in turn, so that a noisy moment hits all alike. Gives each one's median. */
export async function alternate(rounds, measurements) {
  const results = measurements.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, measure] of measurements.entries()) results[index].push(await measure());
  }
  return results.map(median);
}

/** Prints a result beside its target, and fails the run if it misses. */
export function verdict(name, figures, target, isMet) {
  console.log(`${isMet ? "ok  " : "MISS"} ${name}: ${figures} (target: ${target})`);
  if (!isMet) process.exitCode = 1;
}
