import t from 'tap';
import { workloadOf } from './workload.js';

const owned = (kind, name, metadata = {}, ownKind = 'Pod') => ({
  apiVersion: 'v1',
  kind: ownKind,
  metadata: {
    ownerReferences: [
      { kind: 'Other', name: 'not-the-controller' },
      { kind, name, controller: true },
    ],
    ...metadata,
  },
});
const created = { creationTimestamp: '2030-01-31T00:00:20Z' };
const due = Date.parse('2030-01-31T00:00:00Z') / 60_000;

const CASES = {
  "a Deployment's Pod": [
    owned('ReplicaSet', 'web-5d8f', { labels: { 'pod-template-hash': '5d8f' } }),
    'Deployment/web',
  ],
  "a Rollout's Pod": [
    owned('ReplicaSet', 'web-5d8f', { labels: { 'rollouts-pod-template-hash': '5d8f' } }),
    'Rollout/web',
  ],
  "a bare ReplicaSet's Pod": [owned('ReplicaSet', 'web-5d8f'), 'ReplicaSet/web-5d8f'],
  "a StatefulSet's Pod": [owned('StatefulSet', 'db'), 'StatefulSet/db'],
  "a CronJob's Pod": [owned('Job', `backup-${due}`, created), 'CronJob/backup'],
  'the Pod of a Job named for a date': [owned('Job', 'backup-20300131', created), 'Job/backup-20300131'],
  "a Deployment's ReplicaSet": [owned('Deployment', 'web', {}, 'ReplicaSet'), 'Deployment/web'],
  'a static Pod': [owned('Node', 'node-1'), undefined],
  'an owned Service': [owned('Database', 'db', {}, 'Service'), undefined],
  'owner references that are no list': [owned('Job', 'x', { ownerReferences: 'x' }), undefined],
  'owner references that are no objects': [owned('Job', 'x', { ownerReferences: [null, 1] }), undefined],
};

for (const [name, [object, expected]] of Object.entries(CASES)) {
  const workload = workloadOf(object);
  t.equal(workload && `${workload.kind}/${workload.name}`, expected, name);
}
