// The real cosign, kept off Sigstore's public services. It signs with keys, or keyless through a private Sigstore.
import { createPublicKey } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { getPath, type Json, type JsonObject } from '../../dsl/runtime/json.js';
import { listen } from '../../base/servers.fixture.js';
import { reply } from '../../providers/images/images.fixture.js';
import {
  hashOf,
  privateSigstore,
  type PrivateSigstore,
} from '../../providers/signatures/sigstore.fixture.js';
import { programPath, run, type TestBed } from './harness/index.js';
import { succeeded } from './harness/processes.js';

/** Nothing listens there, so a call to any host but loopback and the test's registries fails on a machine with a network too. */
const DEAD_PROXY = 'http://127.0.0.1:1';
const FULCIO_PATH = '/api/v2/signingCert';
/** cosign finds its entry in Rekor's answer by the ETag. */
const ENTRY_ID = '0'.repeat(64);
const NO_SERVICES = ['--use-signing-config=false', '--tlog-upload=false'];

type Claims = { iss: string; sub: string };

/** Fulcio's answer: a certificate for whoever the token names. */
async function certificateFor(
  sigstore: PrivateSigstore,
  { headers }: IncomingMessage,
  body: Json,
): Promise<Json> {
  const claims = Buffer.from(headers.authorization?.split('.')[1] ?? '', 'base64url').toString();
  const { iss, sub } = JSON.parse(claims) as Claims;
  const key = createPublicKey(getPath(body, 'publicKeyRequest', 'publicKey', 'content') as string);
  const certificates = [(await sigstore.certify(key, iss, sub)).toString()];
  return { signedCertificateEmbeddedSct: { chain: { certificates } } };
}

/** Rekor's answer. It records an envelope's hashes, not the envelope. */
async function logEntryFor(sigstore: PrivateSigstore, body: Json): Promise<Json> {
  const { envelope, verifiers } = getPath(body, 'spec', 'proposedContent') as {
    envelope: string;
    verifiers: string[];
  };
  const { payload, signatures } = JSON.parse(envelope) as { payload: string; signatures: { sig: string }[] };
  const spec = {
    envelopeHash: hashOf(envelope),
    payloadHash: hashOf(Buffer.from(payload, 'base64')),
    signatures: [{ signature: signatures[0]?.sig, verifier: verifiers[0] }],
  };
  return { [ENTRY_ID]: await sigstore.log({ apiVersion: '0.0.1', kind: 'dsse', spec }) };
}

/** A predicate of the type `slsaprovenance1`. */
export const provenanceOf = (builder: string, source: string): Json => ({
  buildDefinition: {
    buildType: 'https://ci.invalid/type',
    externalParameters: { source: `git+${source}@refs/heads/main` },
  },
  runDetails: { builder: { id: builder } },
});

/** A predicate of the type `vuln`, with one finding. */
export const scanOf = (Severity: string, hoursAgo: number): Json => ({
  scanner: {
    result: { SchemaVersion: 2, Results: [{ Vulnerabilities: [{ VulnerabilityID: 'CVE-1', Severity }] }] },
  },
  metadata: { scanFinishedOn: new Date(Date.now() - hoursAgo * 3_600_000).toISOString() },
});

export class Cosign {
  private files = 0;

  private constructor(
    private readonly folder: string,
    /** The text of the private Sigstore's `trusted_root.json`. */
    readonly root: string,
    private readonly services: string,
    private readonly registries: readonly string[],
  ) {}

  /** `auths` are its logins for registries, and `ca` is what it trusts them by. */
  static async start(bed: TestBed, auths: JsonObject, ca: string): Promise<Cosign> {
    const folder = join(bed.directory, 'cosign');
    mkdirSync(folder);
    writeFileSync(join(folder, 'config.json'), JSON.stringify({ auths }));
    writeFileSync(join(folder, 'ca.crt'), ca);
    const sigstore = await privateSigstore();
    const answer = async (request: IncomingMessage): Promise<Json> => {
      const body = (await json(request)) as Json;
      return request.url === FULCIO_PATH
        ? certificateFor(sigstore, request, body)
        : logEntryFor(sigstore, body);
    };
    const port = await listen({ teardown: (task) => bed.onStop(task) }, (request, response) => {
      answer(request).then(
        (body) => reply(response.setHeader('etag', ENTRY_ID), request.url === FULCIO_PATH ? 200 : 201, body),
        (error: unknown) => reply(response, 400, { message: String(error) }),
      );
    });
    return new Cosign(folder, sigstore.root, `http://127.0.0.1:${port}`, Object.keys(auths));
  }

  /** Makes a key pair, and gives its public key and the flags that sign with it in each format. */
  async newKey(name: string): Promise<{ pem: string; bundle: string[]; tag: string[] }> {
    const prefix = join(this.folder, name);
    await this.run('generate-key-pair', `--output-key-prefix=${prefix}`);
    const bundle = [`--key=${prefix}.key`, ...NO_SERVICES];
    return {
      pem: readFileSync(`${prefix}.pub`, 'utf8'),
      bundle,
      tag: [...bundle, '--new-bundle-format=false'],
    };
  }

  /** The flags that sign as somebody, through the private Sigstore. */
  keyless(iss: string, sub: string): string[] {
    const service = [
      {
        url: this.services,
        majorApiVersion: 1,
        validFor: { start: '2020-01-01T00:00:00Z' },
        operator: 'test',
      },
    ];
    const config = {
      mediaType: 'application/vnd.dev.sigstore.signingconfig.v0.2+json',
      caUrls: service,
      oidcUrls: service,
      rekorTlogUrls: service,
      rekorTlogConfig: { selector: 'ANY' },
    };
    const parts = [{ alg: 'RS256' }, { iss, sub, aud: 'sigstore', exp: 2 ** 32 }, 'unsigned'];
    const token = parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.');
    return [
      `--signing-config=${this.file(JSON.stringify(config))}`,
      `--trusted-root=${this.file(this.root)}`,
      `--identity-token=${token}`,
      '--oidc-disable-ambient-providers',
    ];
  }

  async sign(image: string, by: readonly string[]): Promise<void> {
    await this.run('sign', '--yes', ...by, image);
  }

  async attest(image: string, by: readonly string[], type: string, predicate: Json): Promise<void> {
    await this.run(
      'attest',
      '--yes',
      ...by,
      `--type=${type}`,
      `--predicate=${this.file(JSON.stringify(predicate))}`,
      image,
    );
  }

  private file(text: string): string {
    const path = join(this.folder, `${this.files++}.json`);
    writeFileSync(path, text);
    return path;
  }

  private async run(...args: string[]): Promise<void> {
    const { folder } = this;
    const env = {
      HOME: folder,
      DOCKER_CONFIG: folder,
      SSL_CERT_FILE: join(folder, 'ca.crt'),
      COSIGN_PASSWORD: '',
      HTTPS_PROXY: DEAD_PROXY,
      HTTP_PROXY: DEAD_PROXY,
      NO_PROXY: ['127.0.0.1', ...this.registries].join(),
    };
    succeeded(`cosign ${args[0]}`, await run([programPath('cosign'), ...args], { env }));
  }
}
