import t from 'tap';
import { nextChangeAt, renew, retire } from './renewal.js';
import { anchorOf, covers, expiryOf, ownsKey, parseCertificates } from './x509.js';

const DAY = 86_400_000;
const START = Date.UTC(2030, 0, 1);
const policy = {
  names: ['hook.system.svc', '127.0.0.1', '::1'],
  certValidityMs: 90 * DAY,
  caValidityMs: 300 * DAY,
};
const first = await renew({ cas: '', caKey: '', cert: '', key: '' }, policy, START);

function isSound({ cas, caKey, cert, key }) {
  const [[ca], [leaf]] = [parseCertificates(cas), parseCertificates(cert)];
  return ca.ca && !leaf.ca && ownsKey(ca, caKey) && ownsKey(leaf, key) && anchorOf([leaf], [ca]) === ca;
}

t.test('makes a CA, and a certificate for every name', async (t) => {
  const [leaf] = parseCertificates(first.cert);
  t.ok(isSound(first));
  t.ok(policy.names.every((name) => covers(leaf, name)));
  t.notOk(covers(leaf, 'other.system.svc'));
  t.equal(expiryOf(leaf), START + 90 * DAY);
});

t.test('renews the certificate after two thirds of its life, under the same CA', async (t) => {
  t.equal(nextChangeAt(first, policy), START + 60 * DAY);
  t.equal(await renew(first, policy, START + 59 * DAY), first);
  const renewed = await renew(first, policy, START + 60 * DAY);
  t.not(renewed.key, first.key);
  t.equal(renewed.cas, first.cas);
  t.ok(isSound(renewed));
});

t.test('a new CA overlaps the old one for an hour', async (t) => {
  const now = START + 200 * DAY;
  const renewed = await renew(first, policy, now);
  t.ok(isSound(renewed));
  t.strictSame(parseCertificates(renewed.cas).slice(1).map(String), [first.cas]);
  t.equal(nextChangeAt(renewed, policy), now + 3_600_000);
  t.equal(retire(renewed, policy, now + 3_599_000), renewed);
  t.equal(retire(renewed, policy, now + 3_600_000).cas, renewed.cas.replace(first.cas, ''));
});

t.test('an expired CA is not carried over, and no certificate outlives its CA', async (t) => {
  const late = await renew(first, { ...policy, caValidityMs: DAY }, START + 400 * DAY);
  t.equal(parseCertificates(late.cas).length, 1);
  t.equal(expiryOf(parseCertificates(late.cert)[0]), START + 401 * DAY);
});

t.test('heals any damaged part, and keeps the CA where it can', async (t) => {
  for (const [damage, keepsCa] of [
    [{ cert: '-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----' }, true],
    [{ key: first.caKey }, true],
    [{ caKey: 'nonsense' }, false],
  ]) {
    const healed = await renew({ ...first, ...damage }, policy, START);
    t.ok(isSound(healed));
    t.equal(healed.cas === first.cas, keepsCa);
  }
  const renamed = await renew(first, { ...policy, names: ['new.example'] }, START);
  t.ok(covers(parseCertificates(renamed.cert)[0], 'new.example'));
});
