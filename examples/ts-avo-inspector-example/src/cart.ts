import type { AvoInspector } from "avo-inspector";

export class Cart {
  readonly quantities = new Map<string, number>();

  constructor(private inspector: AvoInspector) {}

  async add(sku: string, quantity: number): Promise<void> {
    this.quantities.set(sku, (this.quantities.get(sku) ?? 0) + quantity);
    // Your analytics call goes here too.
    await this.inspector.trackSchemaFromEvent("product_added", { sku, quantity });
  }
}
