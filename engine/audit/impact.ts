import { compareText } from '../../dsl/runtime/utf8.js';
import { strongestAction, type AuditedObject, type Outcome } from './findings.js';
import { counted } from './wording.js';

const EXAMPLES = 3;
/** Kubernetes may cut a warning at 256 characters, and names can be nearly that long. */
const EXAMPLES_LENGTH = 100;

/** What a constraint would do to the objects that exist, in a sentence. */
export class Impact {
  /** Why some objects were not counted. */
  readonly gaps = new Set<string>();
  objects = 0;
  private readonly namespaces = new Set<string>();
  private examples: string[] = [];

  /** `actions` are the constraint's own. */
  constructor(private readonly actions: readonly string[]) {}

  add({ object, findings }: AuditedObject): void {
    if (findings.every(({ exception }) => exception)) return;
    this.objects++;
    if (object.namespace) this.namespaces.add(object.namespace);
    const name = object.namespace ? `${object.namespace}/${object.name}` : object.name;
    this.examples = [...new Set([...this.examples, name])].sort(compareText).slice(0, EXAMPLES);
  }

  /** `would deny 14 existing objects in 3 namespaces, e.g. shop/web-1` */
  toString(): string {
    const action: Outcome = strongestAction(this.actions);
    const verb = action === 'warn' ? 'would warn about' : 'would deny';
    const places = this.namespaces.size > 0 ? ` in ${counted(this.namespaces.size, 'namespace')}` : '';
    let room = EXAMPLES_LENGTH;
    const shown = this.examples.filter((name, index) => (room -= name.length) >= 0 || index === 0);
    const notes = [
      ...(this.gaps.size > 0 ? [`partial count: ${[...this.gaps].join('; ')}`] : []),
      ...(action === 'dryrun' ? ['under dryrun they are only reported'] : []),
    ];
    return [
      `${verb} ${counted(this.objects, 'existing object')}${places}`,
      shown.length > 0 ? `, e.g. ${shown.join(', ')}` : '',
      notes.length > 0 ? ` (${notes.join('; ')})` : '',
    ].join('');
  }
}
