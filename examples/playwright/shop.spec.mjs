import { expect } from "@playwright/test";
import { test } from "./fixtures.mjs";

test.beforeEach(async ({ page }) => {
  // In place of a server.
  await page.route("http://localhost/", (route) => route.fulfill({ path: "shop.html" }));
  await page.goto("http://localhost/");
});

test("adding a product is tracked", async ({ page, traffic }) => {
  await page.getByText("Add to cart").click();
  await traffic.waitFor("Product Added");
});

test("paying is tracked with its total", async ({ page, traffic }) => {
  await page.getByText("Pay").click();
  const { properties } = await traffic.waitFor("Order Completed");
  expect(properties.total).toBe(9.95);
});
