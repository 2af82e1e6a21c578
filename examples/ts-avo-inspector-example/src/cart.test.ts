import { AvoInspector } from "avo-inspector";
import { Cart } from "./cart";
import trackingPlan from "./plan.json";

// No network and no account: events are checked against the plan file alone.
const inspector = new AvoInspector({
  apiKey: "test",
  env: "staging",
  version: "1.0.0",
  endpoint: null,
  trackingPlan,
});

test("adding a product tracks an event that fits the plan", async () => {
  const cart = new Cart(inspector);
  await cart.add("MUG-1", 2);
  expect(cart.quantities.get("MUG-1")).toBe(2);
});

test("an event that breaks the plan fails the call that tracked it", async () => {
  await expect(new Cart(inspector).add("MUG-1", 0)).rejects.toThrow(
    'ValueBelowMin: "quantity" must be at least 1.',
  );
});
