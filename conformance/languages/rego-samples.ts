import type { Sample } from '../../dsl/rego/programs.fixture.js';
import { compileRego, type RegoTemplate } from '../../dsl/rego/template.js';
import { Budget } from '../../dsl/runtime/budget.js';
import { Inventory } from '../../engine/inventory/inventory.js';

export function inventoryOf(sample: Pick<Sample, 'inventory'>): Inventory {
  const inventory = new Inventory();
  for (const object of sample.inventory) inventory.set(object);
  return inventory;
}

/** The sorted messages for each review of a sample, all under one binding. */
export function runSample(
  sample: Sample,
  options: Pick<RegoTemplate, 'optimise' | 'trace'> = {},
): string[][] {
  const source = { name: 'rego', text: sample.rego };
  const policy = compileRego({ source, libs: [], version: 'v1', ...options }).bind({
    spec: { parameters: sample.parameters },
  });
  const inventory = inventoryOf(sample);
  return sample.reviews.map((review) => {
    const violations = policy.violations({
      review,
      inventory,
      budget: new Budget(),
      externalData: () => ({}),
    });
    return violations.map(({ message }) => message).sort();
  });
}
