import { join } from 'node:path';
import t from 'tap';
import { gatehouse } from '../gatehouse.fixture.js';

const checkout = process.env.GATEKEEPER_LIBRARY ?? '';
const skip =
  checkout === '' && 'set GATEKEEPER_LIBRARY to a checkout of open-policy-agent/gatekeeper-library';

for (const cel of [true, false]) {
  t.test(`gatekeeper-library's suites pass, with CEL ${cel ? 'on' : 'off'}`, { skip }, async (t) => {
    const words = ['verify', '-v', `--enable-k8s-native-validation=${cel}`, join(checkout, 'library', '...')];
    const { status, stdout, stderr } = gatehouse(words);
    t.strictSame(
      { status, stderr, failed: stdout.match(/--- FAIL.*\n.*/g) },
      { status: 0, stderr: '', failed: null },
    );
    t.ok(stdout.match(/^ {4}--- PASS/gm).length >= 270, 'all cases ran');
  });
}

t.test("gatekeeper-library's Rego unit tests pass", { skip }, async (t) => {
  const { status, stdout } = gatehouse(['verify', '-v', join(checkout, 'src', '...')]);
  t.strictSame({ status, failed: stdout.match(/^(--- )?FAIL.*\n.*/gm) }, { status: 0, failed: null });
  t.ok(stdout.match(/^--- PASS/gm).length >= 900, 'all tests ran');
});
