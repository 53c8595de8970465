// From a query's scores to its results: labels, probabilities and chances of survival.
import type { Label } from '../../data/labels.js';
import type { Model } from '../../model/model.js';
import { outputName } from '../../model/prediction/named-weights.js';
import { headOf, isMulticlass } from '../../model/prediction/outputs.js';
import { LOSS_TABLE } from '../../problem/losses/kinds.js';
import type { Plan } from '../plan/plan.js';
import type { SurvivalPlan } from '../plan/survival.js';
import { type Dialect, literal } from './dialects.js';
import { joined, sumOf } from './steps.js';

/** The columns that some more steps add, and the names and values of the results. */
interface Head {
  steps: string[][];
  results: [string, string][];
}

/** PostgreSQL raises an error where e to a power underflows. */
const exp = (power: string) => `exp(CASE WHEN ${power} < -700 THEN -700 ELSE ${power} END)`;

const sigmoid = (z: string) => `CASE WHEN ${z} > 0 THEN 1 ELSE ${exp(z)} END / (1 + ${exp(`-abs(${z})`)})`;

/** The step that finds the greatest of some columns, and the label of the first that has it. */
function winnerOf(values: string[], labels: string[], dialect: Dialect): [step: string[], label: string] {
  return [
    [`${joined(values, (few) => `${dialect.greatest}(${few.join(', ')})`)} AS best`],
    `CASE best ${values.map((it, c) => `WHEN ${it} THEN ${labels[c]}`).join(' ')} END`,
  ];
}

/** σ(b − z) − σ(a − z) is taken as σ(b − z) σ(z − a) (1 − e^(a − b)), in which nothing cancels. */
function ordinalHead({ classes = [], thresholds = [] }: Model, labels: string[], dialect: Dialect): Head {
  const chances = classes.map((_, c) => {
    const [a = -Infinity, b = Infinity] = [thresholds[c - 1], thresholds[c]];
    const factors = [b < Infinity && sigmoid(`(${literal(b)} - z0)`), a > -Infinity && sigmoid(`(z0 - ${literal(a)})`)];
    return `${[literal(-Math.expm1(a - b)), ...factors.filter(Boolean)].join(' * ')} AS p${c}`;
  });
  const [step, chosen] = winnerOf(
    classes.map((_, c) => `p${c}`),
    labels,
    dialect,
  );
  return {
    steps: [chances, step],
    results: [
      ['score', 'z0'],
      ['prediction', chosen],
      ...classes.map((it, c): [string, string] => [`probability(${it})`, `p${c}`]),
    ],
  };
}

/** A cumulative hazard of e⁷ leaves no chance, and a much greater one would overflow. */
function survivalIn({ times, logHazards }: SurvivalPlan, dialect: Dialect): Head {
  const logOf = (list: number[]) =>
    list.length > 1 ? dialect.pick(() => 'coalesce(stratum, 0)', list) : literal(list[0]);
  return {
    steps: [logHazards.map((list, k) => `z0 + 0 * stratum + ${logOf(list)} AS h${k}`)],
    results: times.map((time, k) => [
      `survival(${time})`,
      exp(`-CASE WHEN h${k} > 7 THEN 1000 ELSE ${exp(`h${k}`)} END`),
    ]),
  };
}

/** From the columns z0, z1 and so on, and `stratum`. */
export function headIn(model: Model, { survival }: Plan, dialect: Dialect): Head {
  const { classes, loss } = model;
  const { link } = LOSS_TABLE[loss];
  const z = model.weights.map((_, c) => `z${c}`);
  const each = (kind: string, values: string[]) =>
    values.map((sql, c): [string, string] => [z.length > 1 ? `${kind}(${outputName(model, c)})` : kind, sql]);
  const label = (value: Label) => (typeof value === 'string' ? dialect.text(value) : String(value));
  const scores = each('score', z);
  if (!classes) {
    const { steps = [], results = [] } = survival ? survivalIn(survival, dialect) : {};
    return { steps, results: [...scores, ...each('prediction', link === 'log' ? z.map(exp) : z), ...results] };
  }

  const isMixed = new Set(classes.map((it) => typeof it)).size > 1;
  const labels = classes.map((it) => label(isMixed ? String(it) : it));
  if (model.thresholds) return ordinalHead(model, labels, dialect);
  if (!isMulticlass(headOf(model))) {
    const chosen = z.map((it) => `CASE WHEN ${it} > 0 THEN ${labels[1]} WHEN ${it} <= 0 THEN ${labels[0]} END`);
    const chances = z.map(sigmoid);
    return {
      steps: [],
      results: [...scores, ...each('prediction', chosen), ...each('probability', link ? chances : [])],
    };
  }
  const [step, chosen] = winnerOf(z, labels, dialect);
  const steps = [step];
  if (!link) return { steps, results: [...scores, ['prediction', chosen]] };
  // Each class's own probability, scaled so that the best is near 1.
  const belowZero = (it: string) => `(${it} - abs(${it})) / 2`;
  const odds = (it: string) =>
    link === 'logit'
      ? `${exp(`${belowZero(it)} - ${belowZero('best')}`)} / (1 + ${exp(`-abs(${it})`)})`
      : exp(`${it} - best`);
  const shares = z.map((it) => `${odds(it)} / total`);
  return {
    steps: [...steps, [`${sumOf(z.map(odds))} AS total`]],
    results: [...scores, ['prediction', chosen], ...each('probability', shares)],
  };
}
