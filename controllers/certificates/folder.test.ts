import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { folderWith } from '../../cli/files/folder.fixture.js';
import { CertificateFolder } from './folder.js';
import { createAuthority, issueCertificate } from './issue.js';
import { covers, parseCertificates } from './x509.js';

const policy = { names: ['localhost'], certValidityMs: 3_600_000, caValidityMs: 7_200_000 };

t.test('an absent folder is filled once, even by several at a time', async (t) => {
  const path = join(folderWith(t), 'new');
  const [one, two] = await Promise.all([1, 2].map(() => new CertificateFolder(path, policy).load()));
  t.strictSame(one, two);
  t.strictSame(readdirSync(path), ['ca.crt', 'gatehouse-ca.key', 'tls.crt', 'tls.key']);
  t.equal(statSync(join(path, 'tls.key')).mode & 0o777, 0o600);
  t.ok(one.cert.endsWith(one.cas), 'tls.crt alone is enough for a client to trust');

  const renamed = await new CertificateFolder(path, { ...policy, names: ['other'] }).load();
  t.ok(covers(parseCertificates(renamed.cert)[0], 'other'));
  t.equal(renamed.cas, one.cas);
});

t.test('files that were brought are never overwritten', async (t) => {
  const past = { from: 86_400_000, until: 2 * 86_400_000 };
  const expired = await issueCertificate(await createAuthority(past), ['elsewhere'], past);
  const brought = folderWith(t, { 'tls.crt': expired.cert, 'tls.key': expired.key });
  t.match(await new CertificateFolder(brought, policy).load(), expired);

  const olm = folderWith(t, { 'apiserver.crt': expired.cert, 'apiserver.key': expired.key });
  t.match(await new CertificateFolder(olm, policy).load(), expired);

  const half = folderWith(t, { 'tls.key': expired.key });
  await t.rejects(new CertificateFolder(half, policy).load(), /tls.crt is missing/);
  t.strictSame(readdirSync(half), ['tls.key']);

  const withCa = folderWith(t, { 'ca.crt': 'the clients' });
  await new CertificateFolder(withCa, policy).load();
  t.equal(readFileSync(join(withCa, 'ca.crt'), 'utf8'), 'the clients');
});

t.test('without a policy nothing is made', async (t) => {
  const path = folderWith(t);
  await t.rejects(new CertificateFolder(path).load(), /tls.crt is missing/);
  t.strictSame(readdirSync(path), []);
});
