import { readFileSync } from 'node:fs';
import t from 'tap';
import { post } from '../../webhook/client.fixture.js';
import { Served, until } from './serve.fixture.js';

t.test('the demo prints an audit, and a request that is denied', async (t) => {
  const served = await Served.start(t, '--demo');
  const [, ca, url, body] = await until(() =>
    /^curl --cacert (\S+) (\S+) .* -d '(.*)'$/m.exec(served.stdout),
  );
  t.match(served.stdout, /Pod\/web.*owner-label.*trusted-registries.*Pod\/node-agent.*no-privileged/s);
  t.notMatch(served.stdout, /checkout/);
  t.match(await post(url, body, { ca: readFileSync(ca) }), {
    response: { allowed: false, status: { code: 403, message: /^\[trusted-registries\] .*nginx/ } },
  });
  t.equal((await served.get('/readyz')).text, 'ok\n');
});
