import t from 'tap';
import { RelistSchedule } from './relist-schedule.js';

/** The lists that a cause which never stops gets in a span of time, and the time after the last. */
function churn(schedule, cause, listMs, spanMs) {
  let [now, lists] = [0, 0];
  for (; now < spanMs; lists++) {
    const start = now + schedule.delayFor(cause, now);
    schedule.record(cause, start, (now = start + listMs));
  }
  return { lists, now };
}

t.test('steady churn gets few lists, and fewer where they are slow', async (t) => {
  t.ok(churn(new RelistSchedule(), 'inventory', 10, 60_000).lists <= 15);
  const { lists, now } = churn(new RelistSchedule(), 'inventory', 5000, 3_600_000);
  t.ok((lists * 5000) / now < 0.11, 'a tenth of the time');
});

t.test('churn delays no other cause, and is forgotten after a rest', async (t) => {
  const schedule = new RelistSchedule();
  const { now } = churn(schedule, 'inventory', 10, 60_000);
  t.ok(schedule.delayFor('inventory', now) > 4000);
  t.equal(schedule.delayFor('policy', now), 100);
  t.equal(schedule.delayFor('inventory', now + 20_000), 300);
});
