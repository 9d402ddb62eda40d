import t from 'tap';
import { auditedPod, finding } from './findings.fixture.js';
import { Impact } from './impact.js';

function impactOf(action, objects, ...gaps) {
  const impact = new Impact([action]);
  for (const audited of objects) impact.add(audited);
  for (const gap of gaps) impact.gaps.add(gap);
  return impact.toString();
}

const failing = (namespace, name) => auditedPod(name, [finding('a'), finding('b')], { namespace });
const excused = auditedPod('old', [finding('a', { exception: { name: 'legacy', reason: 'old' } })]);

t.equal(
  impactOf('deny', [
    failing('shop', 'c'),
    failing('shop', 'b'),
    failing('shop', 'a'),
    failing('blog', 'z'),
    excused,
  ]),
  'would deny 4 existing objects in 2 namespaces, e.g. blog/z, shop/a, shop/b',
);
t.equal(impactOf('warn', [failing(undefined, 'admin')]), 'would warn about 1 existing object, e.g. admin');
t.equal(
  impactOf('deny', [excused], 'time ran out'),
  'would deny 0 existing objects (partial count: time ran out)',
);
t.equal(
  impactOf('dryrun', [failing('shop', 'a')]),
  'would deny 1 existing object in 1 namespace, e.g. shop/a (under dryrun they are only reported)',
);
