// The rows of a Cox model: whether each had its event, when it was at risk, and its stratum.
import { checkRange, checkRowCount, invalid, show, toFloats } from '../../data/input.js';
import { codeLabels, type Label, type Labels, sortLabels } from '../../data/labels.js';
import { gather } from '../../linalg/vector.js';
import { count, quote, quoteAll } from '../../messages/wording.js';
import { type FollowUp, MOST_SLOTS, packFollowUp } from '../../problem/losses/risk-sets.js';
import { truthOf } from '../../tables/cells/numbers.js';
import { finiteNumbers } from '../../tables/encoding/finite-column.js';
import { findColumns } from '../../tables/names.js';
import { cellText, namesOf, plain, type Table } from '../../tables/table.js';
import type { Survival } from '../model.js';
import { usage } from '../options/option-kinds.js';
import type { RowKeys } from '../options/options.js';
import { stratumOf } from '../prediction/survival.js';
import { FOLLOW_UP, type FollowUpFields } from './dataset.js';
import { isColumnKey } from './offsets.js';
import { findLabels } from './positive.js';
import type { TargetRequest, Targets } from './targets.js';

const MOST_OUTCOMES = 100;

/** Where the rows that take part are: in a list of `listed` values, in a table if there is one, and for a user. */
export interface Whereabouts {
  listed: number;
  table?: Table;
  rows(): { inList: Int32Array; inTable: Int32Array };
  placeOf(row: number): string;
}

/** What a model needs in order to tell its baseline hazards by time. */
export interface Timeline {
  fitted: Omit<Survival, 'curves'>;
  strata?: string[];
  /** Of each stratum's slots. */
  times: Float64Array[];
}

function columnOf(option: string, given: string | number, { table }: Whereabouts) {
  if (!table) throw usage(`\`${option}\` names a column, but this data is a matrix; give a value for each row`);
  const [at, other] = findColumns(namesOf(table), given, option);
  if (at === undefined || other !== undefined) throw usage(`\`${option}\` must name one column`);
  return { table, at, column: table.columns[at] };
}

function momentsOf(option: string, given: RowKeys, where: Whereabouts): Float64Array {
  const { inList, inTable } = where.rows();
  if (isColumnKey(given)) {
    const { table, at } = columnOf(option, given, where);
    return finiteNumbers(table, at, inTable, option);
  }
  const name = `\`${option}\``;
  const isSpelt = (it: unknown) => typeof it === 'string' && it.trim() !== '' && Number.isFinite(Number(it));
  const list = toFloats(Array.isArray(given) ? given.map((it) => (isSpelt(it) ? Number(it) : it)) : given, name);
  checkRowCount(name, list.length, where.listed);
  const moments = gather(list, inList);
  checkRange(moments, (row) => `${name}[${inList[row]}]`);
  return moments;
}

/** `codes` gains the strata that it lacks. */
function strataOf(given: RowKeys, where: Whereabouts, codes: Map<string, number>): Int32Array {
  const column = isColumnKey(given) ? plain(columnOf('strata', given, where).column) : undefined;
  const list = given as ArrayLike<unknown>;
  if (!column) checkRowCount('`strata`', list.length, where.listed);
  const { inList, inTable } = where.rows();
  return inList.map((place, row) => {
    const cell = column ? cellText(column, inTable[row]) : list[place];
    if ((cell ?? '') === '' || Number.isNaN(cell)) throw invalid(`${where.placeOf(row)} has no value of \`strata\``);
    const stratum = stratumOf(cell);
    if (!codes.has(stratum)) codes.set(stratum, codes.size);
    return codes.get(stratum) as number;
  });
}

export function followUpOf(
  events: Uint8Array,
  given: FollowUpFields,
  where: Whereabouts,
  codes: Map<string, number>,
): FollowUp {
  if (given.time === undefined)
    throw usage('the cox loss needs `time`: when the event of each row happened, or else when the row was last seen');
  const time = momentsOf('time', given.time, where);
  const start = given.start === undefined ? undefined : momentsOf('start', given.start, where);
  for (let row = 0; row < time.length; row++) {
    if (time[row] < 0) throw invalid(`${where.placeOf(row)} has a negative \`time\`, ${time[row]}`);
    if (start && start[row] < 0) throw invalid(`${where.placeOf(row)} has a negative \`start\`, ${start[row]}`);
    if (start && time[row] <= start[row])
      throw invalid(
        `${where.placeOf(row)} has a \`time\` of ${time[row]}, which is not after its \`start\`, ${start[row]}`,
      );
  }
  return { events, time, start, strata: given.strata === undefined ? undefined : strataOf(given.strata, where, codes) };
}

/** The labels that stand for an event: those in `positive`, or else the greater of two, or a lone one that means yes. */
function eventLabels(labels: Label[], { positive, notes }: TargetRequest): Label[] {
  if (positive !== undefined) return findLabels(positive, labels, true);
  const truths = labels.map((label) => truthOf(String(label)));
  if (truths.every((truth) => truth >= 0)) return labels.filter((_, k) => truths[k] === 1);
  if (labels.length !== 2)
    throw invalid(`the target has ${quoteAll(labels.map(String))}; list those that stand for an event in \`positive\``);
  notes.push(
    `${show(labels[1])} is taken as the event, and ${show(labels[0])} as censored; \`positive\` can say otherwise`,
  );
  return [labels[1]];
}

export function survivalTargets(y: Labels, request: TargetRequest): Targets {
  const { weights, where } = request;
  const coding = y.columns === 1 ? codeLabels(y, MOST_OUTCOMES, weights) : undefined;
  if (!coding)
    throw invalid(
      'the target of the cox loss is one column that says whether the event happened; the times go in `time`',
    );
  const positive = eventLabels(sortLabels(coding.seen), request);
  if (positive.length === 0)
    throw invalid(
      `there are no events: the target is ${quote(String(coding.seen[0]))} in every row${weights ? ' of positive weight' : ''}`,
    );
  const isEvent = coding.seen.map((label) => Number(positive.includes(label)));
  const events = new Uint8Array(coding.codes).map((code, row) => (weights?.[row] === 0 ? 0 : isEvent[code]));
  const codes = new Map<string, number>();
  const followUp = followUpOf(events, request, where, codes);
  const { targets, times } = packFollowUp(followUp);
  if (times.reduce((slots, { length }) => slots + length, 0) >= MOST_SLOTS)
    throw invalid(`there are ${count(MOST_SLOTS)} distinct event times or more; round \`time\``);
  const fitted = Object.fromEntries(
    FOLLOW_UP.flatMap((name) => {
      const given = request[name];
      return given === undefined ? [] : [[name, !isColumnKey(given) || columnOf(name, given, where).column.name]];
    }),
  ) as Timeline['fitted'];
  const timeline = { fitted, strata: followUp.strata && [...codes.keys()], times };
  return { outputs: 1, values: targets, positive, followUp, timeline };
}
