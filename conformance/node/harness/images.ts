// Builds container images with buildah and no registry.
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { run, succeeded } from '../../cluster/harness/processes.js';
import { CACHE } from '../../cluster/harness/programs.js';

/** The name is reserved, so nothing could be pulled from it. */
export const REGISTRY = 'test.invalid';
/** A shell and the usual small commands. It is on every node, where it also holds each Pod's sandbox open. */
export const BUSYBOX = `${REGISTRY}/busybox:1`;
/** The layers of earlier builds, which later ones reuse. */
export const LAYER_STORE = join(CACHE, '../layers');

const NODE_BASE = 'localhost/node';
const BUILD_TIMEOUT_MS = 900_000;

export interface ImageSource {
  /** With its tag, such as `test.invalid/gatehouse:current`. */
  readonly name: string;
  readonly context: string;
  /** A stage of the context's Dockerfile; the last by default. */
  readonly target?: string;
}

/** Fetches what a checkout's lock file names into npm's cache, which is all that a build can install from. */
export async function cachePackages(checkout: string): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'gatehouse-packages-'));
  for (const file of ['package.json', 'package-lock.json', '.npmrc'])
    cpSync(join(checkout, file), join(folder, file));
  await output('npm', 'ci', '--ignore-scripts', '--prefer-offline', `--prefix=${folder}`).finally(() =>
    rmSync(folder, { recursive: true }),
  );
}

/** Gives an archive of each image, busybox first. */
export async function buildImages(sources: readonly ImageSource[], folder: string): Promise<string[]> {
  mkdirSync(LAYER_STORE, { recursive: true });
  await buildBases(join(folder, 'base'));
  const npmCache = (await output('npm', 'config', 'get', 'cache')).trim();
  for (const { name, context, target = '' } of sources) {
    const settings = [`--build-arg=NODE_IMAGE=${NODE_BASE}`, `--volume=${npmCache}:/npm-cache`];
    await build(name, context, `--target=${target}`, ...settings);
  }
  const archives: string[] = [];
  for (const name of [BUSYBOX, ...sources.map((source) => source.name)]) {
    const archive = join(folder, `image-${archives.length}.tar`);
    await buildah('push', '--quiet', '--compression-level=0', name, `oci-archive:${archive}:${name}`);
    archives.push(archive);
  }
  return archives;
}

/** Copies a built image to a registry that speaks plain HTTP, and gives its digest there. */
export async function pushImage(name: string, destination: string, folder: string): Promise<string> {
  const file = join(folder, 'digest');
  await buildah(
    'push',
    '--quiet',
    '--tls-verify=false',
    `--digestfile=${file}`,
    name,
    `docker://${destination}`,
  );
  return readFileSync(file, 'utf8').trim();
}

/** Busybox, and a stand-in for the Node image: the cached Node 24 and its npm, on busybox. */
async function buildBases(folder: string): Promise<void> {
  if ((await buildah('images', '--format={{.Name}}')).includes(NODE_BASE)) return;
  const root = join(folder, 'root');
  const place = (source: string, target: string): void =>
    cpSync(source, join(root, target), { recursive: true, dereference: true });
  const buildBase = (name: string, ...steps: string[]): Promise<string> => {
    writeFileSync(join(folder, 'Dockerfile'), ['FROM scratch', 'COPY root /', ...steps].join('\n'));
    return build(name, folder);
  };
  place('/bin/busybox', 'bin/busybox');
  for (const applet of (await output('/bin/busybox', '--list')).trim().split('\n'))
    if (applet !== 'busybox') symlinkSync('busybox', join(root, 'bin', applet));
  await buildBase(BUSYBOX, 'ENV PATH=/bin', 'USER 65535', 'CMD ["sleep", "999999"]');

  const prefix = join(CACHE, 'node24');
  place(join(prefix, 'bin/node'), 'usr/local/bin/node');
  place(join(prefix, 'lib/node_modules/npm'), 'usr/local/lib/node_modules/npm');
  for (const library of (await output('ldd', join(prefix, 'bin/node'))).match(/\/\S+/g) ?? [])
    place(library, library.startsWith(prefix) ? `usr/local/lib/${basename(library)}` : library);
  const links = {
    'usr/local/bin/npm': '../lib/node_modules/npm/bin/npm-cli.js',
    'usr/bin/env': '/bin/busybox',
  };
  for (const [path, target] of Object.entries(links)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    symlinkSync(target, join(root, path));
  }
  await buildBase(
    NODE_BASE,
    'ENV PATH=/usr/local/bin:/usr/bin:/bin npm_config_offline=true npm_config_cache=/npm-cache',
    // The cache is keyed by the registry's address.
    `ENV npm_config_registry=${(await output('npm', 'config', 'get', 'registry')).trim()}`,
    'RUN mkdir -m 1777 /tmp',
  );
  rmSync(folder, { recursive: true });
}

function build(name: string, context: string, ...flags: string[]): Promise<string> {
  return buildah(
    'build',
    '--layers',
    '--isolation=chroot',
    '--pull-never',
    `--tag=${name}`,
    ...flags,
    context,
  );
}

/** One call at a time: test files share the store, but not the mounts by which buildah would notice each other. */
function buildah(...args: string[]): Promise<string> {
  const store = [`--root=${LAYER_STORE}`, '--runroot=/run/buildah', '--storage-driver=overlay'];
  return output('flock', `${LAYER_STORE}.lock`, 'buildah', ...store, ...args);
}

async function output(...command: string[]): Promise<string> {
  const outcome = await run(command, { timeoutMs: BUILD_TIMEOUT_MS });
  return succeeded(command.join(' '), outcome);
}
