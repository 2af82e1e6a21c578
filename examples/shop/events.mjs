const order = { order_id: "o-1042", total: 49.9, currency: "EUR", coupon: null };

/** What the shop tracks when all is well: [button, event name, properties]. */
export const correct = [
  ["Sign up", "Signed Up", { email: "shopper@example.com", method: "email" }],
  ["View the mug", "Product Viewed", { sku: "MUG-1", name: "Mug", price: 9.95 }],
  ["Add it to the cart", "Product Added", { sku: "MUG-1", price: 9.95, quantity: 2 }],
  ["Check out", "Order Completed", { ...order, items: [{ sku: "MUG-1", quantity: 2 }] }],
];

/** The ways in which tracking drifts. */
export const drifted = [
  ["Sign up under an old name", "signed_up", { method: "google" }],
  ["Add with the price as text", "Product Added", { sku: "POT-7", price: "29.95", quantity: 1 }],
  [
    "Check out with three mistakes",
    "Order Completed",
    { ...order, currency: "eur", items: [{ sku: "MUG-1", quantity: 2 }, { sku: "kettle" }] },
  ],
];
