// Puts a body in an order in which every variable is bound before it is used, or reports those that cannot be.
import { EFFORT, type Effort } from '../effort.js';
import {
  allSteps,
  type Pattern,
  ownVariables,
  partsOf,
  patternsOf,
  type Step,
  type Unit,
  type Variable,
  variablesIn,
} from './normal-form.js';
import type { Problems } from './problems.js';

type IsBound = (variable: Variable) => boolean;

function isEvaluable(pattern: Pattern, isBound: IsBound): boolean {
  return pattern.kind === 'variable'
    ? isBound(pattern)
    : partsOf(pattern).every((part) => isEvaluable(part, isBound));
}

/** Matching binds variables in arrays and in the values of objects, but not in keys or sets. */
function isMatchable(pattern: Pattern, isBound: IsBound): boolean {
  if (pattern.kind === 'array') return pattern.items.every((item) => isMatchable(item, isBound));
  if (pattern.kind !== 'object') return pattern.kind === 'variable' || isEvaluable(pattern, isBound);
  return pattern.entries.every(([key, value]) => isEvaluable(key, isBound) && isMatchable(value, isBound));
}

function sizeOf(patterns: readonly Pattern[]): number {
  return patterns.reduce((size, pattern) => size + sizeOf(partsOf(pattern)), patterns.length);
}

function innerVariables(step: Step): Variable[] {
  if (!('body' in step)) return [];
  return allSteps(step.body, [step]).flatMap((inner) => [
    ...(inner === step ? [] : ownVariables(inner)),
    ...('head' in inner ? variablesIn(inner.head) : []),
  ]);
}

class BodyOrder {
  private readonly bound: Set<Variable>;
  /** For each step with an inner body, the variables that it shares with this one. */
  private readonly captured = new Map<Step, Variable[]>();

  constructor(
    private readonly units: readonly Unit[],
    given: Iterable<Variable>,
    private readonly problems: Problems,
    private readonly effort: Effort,
  ) {
    this.bound = new Set(given);
    const steps = units.flatMap((unit) => unit.steps);
    const closures = steps.filter((step) => 'body' in step);
    if (closures.length === 0) return;
    const own = new Set([
      ...this.bound,
      ...steps.flatMap(ownVariables),
      ...units.flatMap((unit) => unit.requires),
    ]);
    for (const step of closures) {
      const inner = innerVariables(step);
      effort.spend(EFFORT.visit * inner.length, step.span);
      this.captured.set(step, [...new Set(inner.filter((variable) => own.has(variable)))]);
    }
  }

  /** Takes units as they are written, and comes back to those that had to wait. */
  order(head: readonly Pattern[]): Unit[] {
    const ordered: Unit[] = [];
    const waiting = inPasses(this.units, (unit) => {
      const steps = this.orderSteps(unit);
      if (steps) ordered.push({ ...unit, steps: steps.map((step) => this.orderInside(step)) });
      return steps !== undefined;
    });
    const needed = waiting.length > 0 ? this.causes(waiting) : variablesIn(head);
    for (const variable of needed) {
      if (variable.span && !this.bound.has(variable))
        this.problems.unsafeVariable(variable.name, variable.span);
    }
    return ordered;
  }

  /** Binds the unit's variables if all its steps can run. */
  private orderSteps(unit: Unit): Step[] | undefined {
    const [first] = unit.steps;
    if (first) this.effort.spend(EFFORT.visit * unit.requires.length, first.span);
    if (!unit.requires.every((variable) => this.bound.has(variable))) return undefined;
    const added = new Set<Variable>();
    const isBound: IsBound = (variable) => this.bound.has(variable) || added.has(variable);
    const ordered: Step[] = [];
    const waiting = inPasses(unit.steps, (step) => {
      if (!this.canRun(step, isBound)) return false;
      for (const variable of ownVariables(step)) added.add(variable);
      return ordered.push(step) > 0;
    });
    if (waiting.length > 0) return undefined;
    for (const variable of added) this.bound.add(variable);
    return ordered;
  }

  private canRun(step: Step, isBound: IsBound): boolean {
    this.effort.spend(
      EFFORT.visit * (2 + sizeOf(patternsOf(step)) + (this.captured.get(step)?.length ?? 0)),
      step.span,
    );
    const evaluable = (pattern: Pattern): boolean => isEvaluable(pattern, isBound);
    const matchable = (pattern: Pattern): boolean => isMatchable(pattern, isBound);
    if (step.kind === 'unify') {
      return (
        (evaluable(step.right) && matchable(step.left)) || (evaluable(step.left) && matchable(step.right))
      );
    }
    if (step.kind === 'read') {
      return step.path.every(matchable) && (typeof step.root === 'string' || evaluable(step.root));
    }
    return patternsOf(step).every(evaluable) && (this.captured.get(step) ?? []).every(isBound);
  }

  private orderInside(step: Step): Step {
    if (!('body' in step)) return step;
    const given = [
      ...(this.captured.get(step) ?? []),
      ...(step.kind === 'every' ? [step.key, step.value] : []),
    ];
    return {
      ...step,
      body: orderBody(step.body, given, 'head' in step ? step.head : [], this.problems, this.effort),
    };
  }

  /** The variables at the root of the trouble: not those that would be bound if only these were. */
  private causes(waiting: readonly Unit[]): Variable[] {
    const steps = waiting.flatMap((unit) => unit.steps);
    const all = [
      ...waiting.flatMap((unit) => unit.requires),
      ...steps.flatMap((step) => [...ownVariables(step), ...(this.captured.get(step) ?? [])]),
    ].filter((variable) => variable.span && !this.bound.has(variable));
    const derived = new Set(steps.flatMap(derivedVariables));
    const roots = all.filter((variable) => !derived.has(variable));
    return roots.length > 0 ? roots : all;
  }
}

function derivedVariables(step: Step): Variable[] {
  if (step.kind === 'read') return variablesIn(step.path);
  if (step.kind !== 'unify') return [];
  const isResult = step.left.kind === 'variable' && step.left.span === undefined;
  return variablesIn([isResult ? step.right : step.left]);
}

/** Offers the items to `take` again and again, until it takes no more. Gives those that are left. */
function inPasses<Item>(items: readonly Item[], take: (item: Item) => boolean): readonly Item[] {
  let waiting = items;
  for (let before = Infinity; waiting.length > 0 && waiting.length < before;) {
    before = waiting.length;
    waiting = waiting.filter((item) => !take(item));
  }
  return waiting;
}

export function orderBody(
  units: readonly Unit[],
  given: Iterable<Variable>,
  head: readonly Pattern[],
  problems: Problems,
  effort: Effort,
): Unit[] {
  return new BodyOrder(units, given, problems, effort).order(head);
}
