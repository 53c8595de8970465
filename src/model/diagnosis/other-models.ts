// Notes for a target that another model may suit better: counts, ratings, or events beside their durations.
import { quote } from '../../messages/wording.js';
import type { Training } from '../training/training.js';

/** No more rows than this are looked at. */
const MOST_ROWS = 20_000;

const anyWord = (words: string) => new RegExp(`\\b(${words})\\b`);

const NAMES = {
  count: anyWord('counts?|cnt|num|number of|^n(?= )|visits|claims|freq|frequency'),
  rating: anyWord('ratings?|stars?|quality|grade|satisfaction|severity|likert|score|stage'),
  event: anyWord(
    'deaths?|dead|died|deceased|alive|mortality|events?|cens|censor(ed)?|churn(ed)?|attrition|exited|fail(ed|ure)|' +
      'relapsed?|recur(red|rence)?|(re)?arrest(ed)?|fustat|^(vital |os |surv[a-z]* )?status$',
  ),
  /** These are durations whatever the target is called. */
  followUp: anyWord(
    'fu ?(time|days|months|years)|follow ?up|time to (event|death|failure)|(surv(ival)?|os|rfs|pfs|dfs) ?(time|days|months|years)',
  ),
  duration: anyWord('time|duration|tenure|lifetime|stop|days|weeks|months|years|^(day|week|month)$'),
  /** Moments, rates and ages have the same words. */
  notDuration: anyWord('of day|per|stamp|zone|date|start|birth|age|old|since|ago'),
};

/** Each scale's labels, rising. Those between bars are level with each other. */
const SCALES = [
  'none,very low,low,medium|med|mid|middle|moderate|normal|average,high,very high,critical',
  'terrible|awful,very poor|very bad,poor|bad,fair|average|ok|okay|neutral,good,very good|great,excellent',
  'strongly disagree,disagree,somewhat disagree,neutral|undecided|neither agree nor disagree,somewhat agree,agree,strongly agree',
  'very dissatisfied|very unsatisfied,dissatisfied|unsatisfied,neutral,satisfied,very satisfied',
  'very unlikely,unlikely,neutral,somewhat likely,likely,very likely',
  'never,rarely|seldom,sometimes|occasionally,often|usually,always',
  'none|absent,mild,moderate,severe,very severe|critical',
  'very small,small,medium,large,very large',
];

/** In lower case, with a space between the words: `DEATH_EVENT` and `deathEvent` are alike. */
const wordsOf = (name = '') =>
  name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[^a-z]+/g, ' ')
    .trim();

function isSpan({ values }: { values?: Float64Array }): boolean {
  const known = [...new Set(values?.subarray(0, MOST_ROWS))].filter((value) => !Number.isNaN(value));
  const areYears = known.every((value) => value > 1900 && value < 2100);
  return known.length > 5 && !areYears && known.every((value) => value >= 0 && value < 1e9);
}

function eventNote({ targets, origin, source }: Pick<Training, 'targets' | 'origin' | 'source'>): string[] {
  const labels = [origin.targetNames?.[0], ...(targets.positive ?? targets.classes ?? [])];
  const isEvent = labels.some((label) => NAMES.event.test(wordsOf(String(label))));
  const numbers = source?.cells.terms.filter(({ term }) => term.role === 'number') ?? [];
  const named = (pattern: RegExp) => numbers.filter(({ term }) => pattern.test(wordsOf(term.name)));
  const vague = isEvent ? named(NAMES.duration).filter(({ term }) => !NAMES.notDuration.test(wordsOf(term.name))) : [];
  const time = [...named(NAMES.followUp), ...vague].find(({ cells }) => isSpan(Object(cells)));
  if (!time) return [];
  const name = quote(time.term.name);
  const start = named(/^t?start( time)?$|^entry( time)?$/).map(({ term }) => ` and \`start\` ${quote(term.name)}`);
  return [
    `column ${name} looks like the duration until the event, or until follow-up ended. If so, it is not known in advance, and flatters the model; for a survival model, set \`loss\` cox with \`time\` ${name}${start[0] ?? ''}`,
  ];
}

function scaleNote(classes: string[]): string[] {
  for (const scale of SCALES) {
    const steps = scale.split(',').map((step) => step.split('|'));
    const stepOf = (label: string) => steps.findIndex((step) => step.includes(wordsOf(label)));
    const places = new Set(classes.map(stepOf));
    if (places.has(-1) || places.size < classes.length) continue;
    const levels = JSON.stringify(classes.toSorted((a, b) => stepOf(a) - stepOf(b)).join(','));
    return [`the target looks like ratings; to use their order, set \`loss\` ordinal with \`levels\` ${levels}`];
  }
  return [];
}

/** Each value with its share of the rows, ascending. Undefined unless all are whole, and none is negative. */
function histogramOf(y: Float64Array): [value: number, share: number][] | undefined {
  const [shares, size] = [new Map<number, number>(), Math.min(y.length, MOST_ROWS)];
  if (!y.every((value) => value >= 0 && Number.isInteger(value))) return undefined;
  for (let k = 0; k < size; k++) {
    const value = y[Math.floor((k * y.length) / size)];
    shares.set(value, (shares.get(value) ?? 0) + 1 / size);
  }
  return [...shares].sort((a, b) => a[0] - b[0]);
}

function numberNote(y: Float64Array, name: string): string[] {
  const histogram = histogramOf(y);
  if (!histogram || histogram.length < 3) return [];
  const [[least, atLeast], [most, atMost]] = [histogram[0], histogram[histogram.length - 1]];
  const moment = (power: number, about = 0) =>
    histogram.reduce((sum, [v, share]) => sum + share * (v - about) ** power, 0);
  const mean = moment(1);
  // Class codes are spread more evenly than counts, which crowd at zero or thin out to the right.
  const hasManyZeros = atLeast >= Math.max(0.2, 2 / (most + 1));
  const thinsOut = most > 4 && atMost < 0.02 && moment(3, mean) > 0.25 * moment(2, mean) ** 1.5;
  const isScale = most <= 10 && most - least <= histogram.length;
  const isNamed = isScale && NAMES.rating.test(name);
  if (NAMES.count.test(name) || (!isNamed && least === 0 && (hasManyZeros || thinsOut)))
    return ['the target looks like counts; for a model of their rate, set `loss` poisson'];
  const rises = histogram.slice(1).map(([, share], k) => share > histogram[k][1]);
  const hasOnePeak = rises.length > 2 && rises[0] && rises.lastIndexOf(true) < rises.indexOf(false);
  return isNamed || (isScale && least > 0 && (hasOnePeak || (least === 1 && most === 5)))
    ? [`the target looks like ratings from ${least} to ${most}; to use only their order, set \`loss\` ordinal`]
    : [];
}

/** `y` has the labels. Only a duration is worth a note to someone who has named a loss, since it gives the answer away. */
export function otherModels(
  training: Pick<Training, 'loss' | 'targets' | 'origin' | 'source'>,
  y: ArrayLike<unknown>,
  isInferred: boolean,
): string[] {
  const { loss, targets, origin, source } = training;
  if (targets.outputs === 1 && targets.classes?.length === 2) return eventNote(training);
  if (!isInferred || (loss === 'squared' ? targets.outputs > 1 : loss !== 'softmax')) return [];
  if (Object(source?.table.columns[source.roles.targets[0]]).order)
    return ['the target looks like ratings, since the file orders its categories; to use that, set `loss` ordinal'];
  return y instanceof Float64Array
    ? numberNote(y, wordsOf(origin.targetNames?.[0]))
    : scaleNote(targets.classes?.map(String) ?? []);
}
