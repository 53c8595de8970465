// A model as an ONNX file.
import type { Label } from '../../data/labels.js';
import { range } from '../../linalg/vector.js';
import { quote } from '../../messages/wording.js';
import type { Model } from '../../model/model.js';
import { headOf, isMulticlass } from '../../model/prediction/outputs.js';
import { pointOf } from '../../model/prediction/scores.js';
import { LOSS_TABLE } from '../../problem/losses/kinds.js';
import { mul, orElse, pick } from '../plan/expression.js';
import type { Plan } from '../plan/plan.js';
import type { SurvivalPlan } from '../plan/survival.js';
import { type ElementType, Graph } from './graph.js';
import { Operators } from './operators.js';

/** Of shape [rows, outputs]. */
function scoresIn(
  graph: Graph,
  operators: Operators,
  model: Model,
  { columns, blocks, summands, offset }: Plan,
): string {
  const [outputs, point] = [model.weights.length, pointOf(model)];
  const upright = (values: string) => graph.node('Reshape', [values, graph.constant('int64', [-1, 1])]);
  const total = (parts: string[]) => parts.reduce((sum, part) => graph.node('Add', [sum, part]), graph.scalar(0));

  const products = summands.map(({ place, value, weights, counts }) => {
    const byPlace = counts.flatMap((_, k) => weights.map((list) => list[k]));
    const found = operators.gather(graph.constant('double', byPlace, [counts.length, outputs]), operators.of(place));
    return value === 1 ? found : graph.node('Mul', [found, upright(operators.of(value))]);
  });
  const filled = blocks.map(({ name, first, width, fill }) => {
    const values = fill
      ? graph.node('Where', [graph.node('IsNaN', [name]), graph.constant('double', fill), name])
      : name;
    const weights = graph.constant('double', point.subarray(first * outputs, (first + width) * outputs), [
      width,
      outputs,
    ]);
    products.push(graph.node('MatMul', [values, weights]));
    return values;
  });
  let sums = total(products);
  if (model.options.normalizeRows) {
    const squares = total([
      ...summands.map(({ place, value, counts }) => upright(operators.of(mul(pick(place, counts), mul(value, value))))),
      ...filled.map((values) => graph.node('ReduceSumSquare', [values, graph.constant('int64', [1])])),
    ]);
    const isEmpty = graph.node('Equal', [squares, graph.scalar(0)]);
    sums = graph.node('Div', [sums, graph.node('Where', [isEmpty, graph.scalar(1), graph.node('Sqrt', [squares])])]);
  }
  const extras = [offset, ...summands.map(({ fault }) => fault)].filter((extra) => extra !== 0);
  const extra = upright(total(extras.map((it) => operators.of(it))));
  const scores = total([sums, graph.constant('double', model.intercepts), extra]);
  // A model with no weights has yet to learn how many rows there are.
  const rows = graph.node('Shape', [blocks[0]?.name ?? [...columns.keys()][0]], { end: 1 });
  return graph.node('Expand', [scores, graph.node('Concat', [rows, graph.constant('int64', [outputs])], { axis: 0 })]);
}

function labelsIn(graph: Graph, classes: Label[]): [ElementType, string] {
  const areAll = (kind: string) => classes.every((label) => typeof label === kind);
  const numeric = classes.every(Number.isSafeInteger) ? 'int64' : 'double';
  const type = areAll('boolean') ? 'bool' : areAll('number') ? numeric : 'string';
  return [type, graph.constant(type, type === 'string' ? classes.map(String) : classes.map(Number))];
}

function logSigmoid(graph: Graph, z: string): string {
  const tail = graph.node('Add', [graph.scalar(1), graph.node('Exp', [graph.node('Neg', [graph.node('Abs', [z])])])]);
  return graph.node('Sub', [graph.node('Min', [z, graph.scalar(0)]), graph.node('Log', [tail])]);
}

/** As `classMargins` gives them. */
function classMarginsIn(graph: Graph, scores: string, thresholds?: number[]): string {
  if (!thresholds) return scores;
  const [starts, ends] = [
    [-Infinity, ...thresholds],
    [...thresholds, Infinity],
  ];
  const widths = ends.map((end, c) => Math.log(-Math.expm1(starts[c] - end) || 0));
  const below = logSigmoid(graph, graph.node('Sub', [graph.constant('double', ends), scores]));
  const above = logSigmoid(graph, graph.node('Sub', [scores, graph.constant('double', starts)]));
  return graph.node('Add', [graph.node('Add', [below, above]), graph.constant('double', widths)]);
}

/** Of shape [rows, times]. */
function survivalIn(graph: Graph, operators: Operators, scores: string, { stratum, logHazards }: SurvivalPlan): string {
  // A last row is for the strata that the model lacks.
  const strata = logHazards[0].length;
  const table = [...range(strata + 1)].flatMap((place) => logHazards.map((list) => list[place] ?? Number.NaN));
  const logs = operators.gather(
    graph.constant('double', table, [strata + 1, logHazards.length]),
    operators.of(orElse(stratum, strata)),
  );
  return graph.node('Exp', [graph.node('Neg', [graph.node('Exp', [graph.node('Add', [scores, logs])])])]);
}

/** In the order of `predict`'s. */
function probabilitiesIn(graph: Graph, model: Model, scores: string): string {
  const head = headOf(model);
  const logistic = (z: string) => logSigmoid(graph, z);
  if (isMulticlass(head))
    return graph.node('Softmax', [LOSS_TABLE[model.loss].link === 'logit' ? logistic(scores) : scores], { axis: 1 });
  const both = head.outputs > 1 ? scores : graph.node('Concat', [graph.node('Neg', [scores]), scores], { axis: 1 });
  return graph.node('Exp', [logistic(both)]);
}

/** `notes` gets what else the user must know. */
export function writeOnnx(model: Model, plan: Plan, notes: string[]): Uint8Array {
  const graph = new Graph();
  const { blocks, columns, survival } = plan;
  for (const { name, width } of blocks) graph.input(name, 'double', [width]);
  for (const [name, { isText }] of columns) graph.input(name, isText ? 'string' : 'double');
  const operators = new Operators(graph, columns);
  const scores = scoresIn(graph, operators, model, plan);
  const { classes, loss, targetNames } = model;
  const [{ link }, outputs] = [LOSS_TABLE[loss], model.weights.length];
  const give = (wanted: string, values: string, width: number, type: ElementType = 'double', isMatrix = width > 1) => {
    const shaped = isMatrix ? values : graph.node('Reshape', [values, graph.constant('int64', [-1])]);
    const name = graph.output(wanted, shaped, type, isMatrix ? [width] : []);
    if (name !== wanted) notes.push(`a column is named ${quote(wanted)}, so that output is named ${quote(name)}`);
  };
  give('score', scores, outputs);
  if (!classes) give('prediction', link === 'log' ? graph.node('Exp', [scores]) : scores, outputs);
  else {
    const [[type, labels], areRivals] = [labelsIn(graph, classes), isMulticlass(headOf(model))];
    const margins = classMarginsIn(graph, scores, model.thresholds);
    const chosen = areRivals
      ? graph.node('ArgMax', [margins], { axis: 1 })
      : graph.cast(graph.node('Greater', [scores, graph.scalar(0)]), 'int64');
    give('label', graph.node('Gather', [labels, chosen]), areRivals ? 1 : outputs, type);
    if (link) give('probabilities', probabilitiesIn(graph, model, margins), Math.max(headOf(model).outputs, 2));
  }
  if (survival) give('survival', survivalIn(graph, operators, scores, survival), survival.times.length, 'double', true);
  return graph.toBytes([`A model of svrg with the ${loss} loss.`, ...notes].join('\n'), {
    ...(classes && { classes: JSON.stringify(classes) }),
    ...(survival && { times: JSON.stringify(survival.times) }),
    ...(targetNames && { targets: JSON.stringify(targetNames) }),
  });
}
