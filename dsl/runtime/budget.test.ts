import t from 'tap';
import { Budget } from './budget.js';

t.test('allows exactly its limit, and again after a reset', async (t) => {
  const budget = new Budget(50_000);
  for (let step = 0; step < 50_000; step++) budget.spend(1);
  t.equal(budget.spent, 50_000);
  t.throws(() => budget.spend(1), { limit: 'steps' });
  budget.reset();
  t.equal(budget.spent, 0);
  t.doesNotThrow(() => budget.spend(50_000));
});

t.test('a cost that is no number exhausts it', async (t) => {
  t.throws(() => new Budget().spend(NaN), { limit: 'steps' });
  t.throws(() => new Budget().spend(Infinity), { limit: 'steps' });
});

t.test('a passed deadline stops the work', async (t) => {
  t.throws(() => new Budget(1e9, 0).spend(100_000), { limit: 'deadline' });
});
