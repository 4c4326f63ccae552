// Derived edges: a `through` field, and the `reverse` of one. They store nothing, and are read along their steps.

import { opposite } from '../dql/calls.js';
import { forwardOf, ownerOf, refuse, variantsOf, type EdgeMember, type Model } from './model.js';
import { stepOf } from './query-builder.js';

/** Resolves the derived edges of a schema, once its stored edges are known. */
export function deriveEdges(models: readonly Model[]): void {
  const edges = models.flatMap((model) => [...model.members.values()].filter((member) => member.kind === 'edge'));
  for (const edge of edges) {
    if (!edge.path) continue;
    const steps = stepsAlong(ownerOf(edge), edge.path, edge.label);
    const through = { steps, hops: steps.map(stepOf) };
    Object.assign(edge, { through, target: steps[steps.length - 1].target, isOne: steps.every(({ isOne }) => isOne) });
  }
  for (const edge of edges) {
    const { through, target, label } = forwardOf(edge);
    if (edge.path || !through) continue;
    if (!variantsOf(target).includes(ownerOf(edge))) refuse(edge.label, `${label} leads to ${target.name}`);
    const hops = through.hops.map(opposite).reverse();
    // The other types at the end of the forward edge have the first step too.
    if (target.variants) hops[0] = { ...hops[0], source: ownerOf(edge).name };
    edge.through = { steps: through.steps.map(turnAround).reverse(), hops };
  }
}

function stepsAlong(model: Model, path: readonly string[], at: string): EdgeMember[] {
  if (path.length < 2) refuse(at, 'through() takes the names of two or more edges');
  return path.map((name) => {
    if (model.variants) refuse(at, 'only the last edge of through() may lead to several types');
    const step = model.members.get(name);
    if (step?.kind !== 'edge') return refuse(at, `${model.name} has no edge ${String(name)}`);
    if (forwardOf(step).path) refuse(at, `${step.label} is derived too. Name its own edges here`);
    model = step.target;
    return step;
  });
}

/** The same edges from their other end, which makes the schema index them that way. */
function turnAround(step: EdgeMember): EdgeMember {
  const forward = forwardOf(step);
  forward.isReversed = true;
  return { ...forward, target: ownerOf(step), via: step === forward ? step.name : undefined };
}
