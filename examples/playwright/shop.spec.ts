import { expect, test } from "avo-inspector/playwright/test";

test.beforeEach(async ({ page }) => {
  // In place of a server.
  await page.route("http://localhost/", (route) => route.fulfill({ path: "shop.html" }));
  await page.goto("http://localhost/");
});

// An ordinary test. Its events are still checked.
test("a product goes into the cart", async ({ page }) => {
  await page.getByRole("button", { name: "Add to cart" }).click();
  await expect(page.getByRole("status")).toHaveText("1 in the cart");
});

test("paying is tracked with its total", async ({ page, traffic }) => {
  await page.getByRole("button", { name: "Pay" }).click();
  await expect(traffic).toHaveSent("Order Completed", { total: 9.95 }, { times: 1 });
});
