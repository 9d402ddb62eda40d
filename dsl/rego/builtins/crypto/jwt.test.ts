import { constants, createHmac, generateKeyPairSync, sign } from 'node:crypto';
import t from 'tap';
import { evaluate } from '../expressions.fixture.js';

const rsa = generateKeyPairSync('rsa', { modulusLength: 2048 });
const ec = generateKeyPairSync('ec', { namedCurve: 'P-256' });
const otherEc = generateKeyPairSync('ec', { namedCurve: 'P-256' });
const ed = generateKeyPairSync('ed25519');

const pem = ({ publicKey }) => publicKey.export({ format: 'pem', type: 'spki' });
const jwk = ({ publicKey }, fields = {}) => ({ ...publicKey.export({ format: 'jwk' }), ...fields });
const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');

function token(header, claims, signer) {
  const message = `${encode(header)}.${encode(claims)}`;
  return `${message}.${signer(Buffer.from(message)).toString('base64url')}`;
}

const withSecret = (secret) => (message) => createHmac('sha256', secret).update(message).digest();
const withEc = (message) => sign('sha256', message, { key: ec.privateKey, dsaEncoding: 'ieee-p1363' });
const verify = (input) => evaluate('io.jwt.decode_verify(input[0], input[1])', { input });

t.test('each kind of key accepts its token, and not one with other claims', async (t) => {
  const pss = { key: rsa.privateKey, padding: constants.RSA_PKCS1_PSS_PADDING };
  for (const [alg, signer, keys] of [
    ['HS256', withSecret('secret'), ['secret']],
    ['RS384', (message) => sign('sha384', message, rsa.privateKey), [pem(rsa), JSON.stringify(jwk(rsa))]],
    ['PS512', (message) => sign('sha512', message, pss), [pem(rsa)]],
    ['ES256', withEc, [pem(ec), JSON.stringify({ keys: [jwk(rsa), jwk(otherEc), jwk(ec)] })]],
    ['EdDSA', (message) => sign(null, message, ed.privateKey), [pem(ed)]],
  ]) {
    const genuine = token({ alg }, { sub: 'a' }, signer);
    const forged = genuine.replace(encode({ sub: 'a' }), encode({ sub: 'b' }));
    const expression = `io.jwt.verify_${alg.toLowerCase()}(input[0], input[1])`;
    for (const key of keys) {
      t.equal(evaluate(expression, { input: [genuine, key] }), true, alg);
      t.equal(evaluate(expression, { input: [forged, key] }), false, alg);
    }
  }
});

t.test('a token cannot choose a weaker check', async (t) => {
  const cert = pem(rsa);
  const unverified = [false, {}, {}];
  t.strictSame(verify([token({ alg: 'HS256' }, {}, withSecret(cert)), { cert }]), unverified);
  t.strictSame(verify([token({ alg: 'none' }, {}, () => Buffer.alloc(0)), { cert }]), unverified);
  t.strictSame(verify([token({ alg: 'ES256' }, {}, withEc), { cert: pem(ec), alg: 'RS256' }]), unverified);
  t.strictSame(
    verify([token({ alg: 'ES256', crit: ['x'], x: 1 }, {}, withEc), { cert: pem(ec) }]),
    unverified,
  );
  const keys = JSON.stringify({ keys: [jwk(ec, { kid: 'a' }), jwk(otherEc, { kid: 'b' })] });
  t.strictSame(verify([token({ alg: 'ES256', kid: 'b' }, {}, withEc), { cert: keys }]), unverified);
  t.equal(verify([token({ alg: 'ES256', kid: 'a' }, {}, withEc), { cert: keys }])[0], true);
});

t.test('claims are held to the constraints', async (t) => {
  const claims = { iss: 'us', aud: ['other', 'you'], nbf: 10, exp: 20 };
  const signed = token({ alg: 'HS256' }, claims, withSecret('s'));
  const constraints = { secret: 's', iss: 'us', aud: 'you', time: 10e9 };
  t.strictSame(verify([signed, constraints]), [true, { alg: 'HS256' }, claims]);
  for (const change of [
    { iss: 'them' },
    { aud: 'me' },
    { aud: '' },
    { time: 9e9 },
    { time: 20e9 },
    { secret: 't' },
  ]) {
    t.equal(verify([signed, { ...constraints, ...change }])[0], false, JSON.stringify(change));
  }
  t.equal(verify([signed, { secret: 's', aud: 'you' }])[0], false, 'the time defaults to now');
  t.equal(verify([signed, { secret: 's', other: 1 }]), undefined);
  t.equal(verify([signed, {}]), undefined);
});

t.test('what is signed here decodes and verifies', async (t) => {
  const input = { key: ec.privateKey.export({ format: 'jwk' }), cert: pem(ec) };
  const signed = 'io.jwt.encode_sign({"alg": "ES256"}, {"roles": {"b", "a"}}, input.key)';
  t.equal(evaluate(`io.jwt.verify_es256(${signed}, input.cert)`, { input }), true);
  t.strictSame(evaluate(`io.jwt.decode(${signed})[1]`, { input }), { roles: ['a', 'b'] });
  t.equal(evaluate('io.jwt.decode("a.b")'), undefined);
});
