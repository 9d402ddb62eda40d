// The modules that a *_test.rego file is compiled with.
import { dirname, normalize } from 'node:path';
import { CompileError, type SourceText } from '../../dsl/diagnostics.js';
import type { RegoVersion } from '../../dsl/rego/syntax/ast.js';
import { parseModule } from '../../dsl/rego/syntax/parser.js';
import { getPath, type Json } from '../../dsl/runtime/json.js';
import { type Document, streamDocuments } from '../files/documents.js';
import { fileInput, filesBelow, isManifestName } from '../files/inputs.js';
import { readText } from '../files/text.js';

export interface RegoModule {
  readonly source: SourceText;
  readonly version: RegoVersion;
  /** Undefined if it does not parse. */
  readonly packageName: string | undefined;
  /** The template that it is part of, unless it is a file of its own. */
  readonly template?: Document;
}

/** A file does not say which syntax it has. If it has neither, the one that gets further has the better error. */
function moduleOf(source: SourceText, template?: Document): RegoModule {
  const faultLines = { v1: 0, v0: 0 };
  for (const version of ['v1', 'v0'] as const) {
    try {
      return { source, version, template, packageName: parseModule(source, version).packagePath.join('.') };
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      faultLines[version] = error.diagnostics[0]?.location.line ?? 0;
    }
  }
  return { source, template, version: faultLines.v0 > faultLines.v1 ? 'v0' : 'v1', packageName: undefined };
}

function listAt(root: Json | undefined, key: string): Json[] {
  const value = getPath(root, key);
  return Array.isArray(value) ? value : [];
}

function modulesOfTemplate(template: Document): RegoModule[] {
  const [target] = listAt(template.object.spec, 'targets');
  const entry = listAt(target, 'code').find((code) => getPath(code, 'engine') === 'Rego');
  const holder = getPath(target, 'rego') ? target : getPath(entry, 'source');
  return [getPath(holder, 'rego'), ...listAt(holder, 'libs')]
    .filter((text) => typeof text === 'string')
    .map((text, index) => moduleOf({ name: `${template.file}:${template.line}#${index}`, text }, template));
}

/** The file, the other Rego files of its folder, and what templates there add to their packages. */
export function modulesBeside(testFile: string): RegoModule[] {
  const neighbours = filesBelow(dirname(testFile), () => true, { recursive: false });
  const files = [
    testFile,
    ...neighbours.filter((file) => file.endsWith('.rego') && file !== normalize(testFile)),
  ];
  const modules = files.map((name) => moduleOf({ name, text: readText(name) }));
  const defined = new Set(
    modules.filter(({ source }) => !isRegoTestFile(source.name)).map(({ packageName }) => packageName),
  );
  const manifests = neighbours
    .filter(isManifestName)
    .filter((file) => readText(file).includes('ConstraintTemplate'));
  for (const document of streamDocuments(manifests.map(fileInput))) {
    if (document.object.kind !== 'ConstraintTemplate') continue;
    const added = modulesOfTemplate(document).filter(({ packageName }) => !defined.has(packageName));
    for (const { packageName } of added) defined.add(packageName);
    modules.push(...added);
  }
  return modules;
}

export function isRegoTestFile(path: string): boolean {
  return path.endsWith('_test.rego');
}
