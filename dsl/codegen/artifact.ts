// Compiled code as plain data, which can be sent to a thread or stored, and the way back to a function.
import { compileFunction } from 'node:vm';
import {
  type Codec,
  COMMON_CODECS,
  type ConstantTable,
  ConstantWriter,
  type Place,
  readConstants,
} from './constants.js';

/** Goes up whenever code that an earlier release generated would no longer run the same. */
const FORMAT = 2;

/** It holds JavaScript, so keep it where only those may write who may change the program itself. */
export interface Artifact extends ConstantTable {
  readonly format: number;
  /** The name of the `Runtime` that it links against. */
  readonly runtime: string;
  readonly code: string;
  /** What the code knows as `runtime`. */
  readonly references: readonly Place[];
  /** What else the compiler has to say, such as the policy's facts. */
  readonly details: Place;
  /** What `bytecodeOf` gave for this artifact in this process. It saves parsing `code`, and is never stored. */
  readonly bytecode?: Uint8Array;
}

/** An artifact cannot be linked here. Compile its policy again. */
export class LinkError extends Error {}

/** Runs generated code, and gives what it returns. `name` appears in profiles. */
export function runCode<Exports>(
  code: string,
  references: readonly unknown[],
  name: string,
  cachedData?: Uint8Array,
): Exports {
  const run = compileFunction(code, ['runtime'], { filename: `gatehouse:${name}`, cachedData });
  return (run as (runtime: readonly unknown[]) => Exports)(references);
}

/** V8's own form of an artifact's code, for another thread to link. */
export function bytecodeOf({ code, runtime }: Artifact): Uint8Array | undefined {
  return compileFunction(code, ['runtime'], { filename: `gatehouse:${runtime}`, produceCachedData: true })
    .cachedData;
}

/** All that the generated code of one language may refer to: helpers by name, and classes of constants. */
export class Runtime {
  private readonly codecs: ReadonlyMap<string, Codec>;

  constructor(
    readonly name: string,
    helpers: ReadonlyMap<string, unknown>,
    codecs: readonly Codec[],
  ) {
    const names = new Map([...helpers].map(([helperName, helper]) => [helper, [helperName]]));
    const byName: Codec = {
      name: 'helper',
      partsOf: (value) => names.get(value),
      from: ([helperName]: [string]) => helpers.get(helperName) ?? this.lacks('helper', helperName),
    };
    this.codecs = new Map([byName, ...COMMON_CODECS, ...codecs].map((codec) => [codec.name, codec]));
  }

  pack(code: string, referenced: readonly unknown[], details: unknown): Artifact {
    const writer = new ConstantWriter([...this.codecs.values()], (value) => {
      throw new TypeError(`the runtime ${this.name} has no name for ${String(value)}`);
    });
    const references = referenced.map((value) => writer.placeOf(value));
    writer.mergeEquals();
    return {
      format: FORMAT,
      runtime: this.name,
      code,
      references,
      details: writer.placeOf(details),
      ...writer.table,
    };
  }

  /** Throws `LinkError`. */
  link<Exports, Details>(artifact: Artifact): { exports: Exports; details: Details } {
    if (artifact.format !== FORMAT) {
      throw new LinkError(`the artifact has format ${artifact.format}, and this version links ${FORMAT}`);
    }
    if (artifact.runtime !== this.name) {
      throw new LinkError(`the artifact is for the runtime ${artifact.runtime}, not for ${this.name}`);
    }
    const valueAt = readConstants(
      artifact,
      (name) => this.codecs.get(name) ?? this.lacks('kind of constant', name),
    );
    return {
      exports: runCode<Exports>(
        artifact.code,
        artifact.references.map(valueAt),
        this.name,
        artifact.bytecode,
      ),
      details: valueAt(artifact.details) as Details,
    };
  }

  private lacks(what: string, name: string): never {
    throw new LinkError(`the artifact needs the ${what} ${name}, which the runtime ${this.name} lacks`);
  }
}
