import t from 'tap';
import { secretData } from '../cluster-objects.js';
import { holdsToken, newToken, secretNameOf, standingOf } from './token.js';

t.test('a Secret holds the hash of its token, and not the token', async (t) => {
  const { token, secret } = newToken('ns');
  t.equal(secretNameOf(token), secret.metadata.name);
  t.equal(holdsToken(secret, token), true);
  t.equal(holdsToken(secret, `${token.slice(0, 17)}${'a'.repeat(43)}`), false);
  t.equal(holdsToken({ ...secret, type: 'Opaque' }, token), false);
  t.notMatch(Object.values(secret.data).map(atob).join(), token.slice(17));
  t.equal(secretNameOf('../webhook-cert'), undefined);
});

t.test('reads the stored format', async (t) => {
  const token = `0123456789abcdef.${'a'.repeat(43)}`;
  const stored = (fields) => ({ type: 'gatehouse.dev/one-time-token-v1', data: secretData(fields) });
  const noon = Date.parse('2030-01-01T12:00:00Z');
  t.equal(
    holdsToken(stored({ sha256: '5b935fc3e343023e549526173a19d87ef0545d901ace5aa5d248dd23736684d8' }), token),
    true,
  );
  t.equal(standingOf(stored({}), noon), 'unspent');
  t.equal(standingOf(stored({ expires: '2030-01-01T12:00:01Z' }), noon), 'unspent');
  t.equal(standingOf(stored({ expires: '2030-01-01T12:00:00Z' }), noon), 'expired');
  t.equal(standingOf(stored({ expires: 'soon' }), noon), 'expired');
  t.equal(standingOf(stored({ spentOn: 'w', spentAt: '2030-01-01T11:59:30Z' }), noon), 'retryable');
  t.equal(standingOf(stored({ spentOn: 'w', spentAt: '2030-01-01T11:58:00Z' }), noon), 'spent');
});
