// What `train` may make of each column of a table, and what the user has asked of it.
import type { Work } from '../../data/work.js';
import { quote } from '../../messages/wording.js';
import { learnLetters } from '../../tables/encoders/letters.js';
import { type Encoding, encoderOf, type Term, termsIn } from '../../tables/encoding/encoding.js';
import { noFindings } from '../../tables/encoding/findings.js';
import { findColumns } from '../../tables/names.js';
import { plain } from '../../tables/table.js';
import { usage } from '../options/option-kinds.js';
import type { TrainOptions } from '../options/options.js';
import type { Cells } from '../training/training.js';
import { type Coordinate, categoryCoordinate, numericCoordinates } from './axes.js';
import type { Part } from './design.js';

export type Source = Required<Pick<Part, 'term' | 'features'>>;

export interface Columns {
  /** Of the numbers, dates and categories; and the features that `fit` would give those. */
  coordinates: Coordinate[];
  lines: Source[];
  /** The texts, their letters, and the lists. */
  ridges: Source[];
  /** The pairs of columns that the user has listed. */
  listed?: string[][];
  notes: string[];
}

const BENDS: readonly string[] = ['number', 'date'];
const KINDS: Record<string, string> = {
  category: 'holds categories',
  text: 'holds free text',
  list: 'holds lists of numbers',
  tags: 'holds tags',
  target: 'is the target',
  weights: 'holds the row weights',
};

/** The names of the columns in an option, each of which must have one of some `roles`. */
function namesIn(
  { columns }: Encoding,
  option: keyof TrainOptions,
  list: TrainOptions['curves'],
  roles: readonly string[],
): string[] {
  const names = columns.map(({ name }) => name);
  return findColumns(names, list === '' ? [] : list, option).map((at) => {
    const { name, role } = columns[at];
    if (roles.includes(role)) return name;
    const advice = role === 'category' ? '; if they are numbers, list it in `numeric`' : '';
    const wanted = roles.length > BENDS.length ? 'numbers, dates or categories' : 'numbers or dates';
    throw usage(
      `\`${option}\` takes columns of ${wanted}, but ${quote(name)} ${KINDS[role] ?? 'is not used'}${advice}`,
    );
  });
}

/** The command line writes them as a:b,c:d. */
function pairsIn(encoding: Encoding, given: Exclude<TrainOptions['pairs'], number | undefined>): string[][] {
  const pairs =
    typeof given === 'string' ? given.split(',').map((pair) => pair.split(':').map((it) => it.trim())) : given;
  return pairs.map((pair) => {
    const names = pair.flatMap((column) => namesIn(encoding, 'pairs', column, [...BENDS, 'category']));
    if (names.length === 2 && names[0] !== names[1]) return names;
    throw usage(
      `each of \`pairs\` must be two different columns, as in age:income, but one is ${quote(pair.join(':'))}`,
    );
  });
}

export function* columnsOf(
  encoding: Encoding,
  { sample: table, terms }: Pick<Cells, 'sample' | 'terms'>,
  options: TrainOptions,
  weights?: Float64Array,
): Work<Columns> {
  const [rising, falling, bending] = (['increasing', 'decreasing', 'curves'] as const).map((option) =>
    namesIn(encoding, option, options[option], BENDS),
  );
  const both = rising.find((name) => falling.includes(name));
  if (both !== undefined)
    throw usage(`${quote(both)} is in both \`increasing\` and \`decreasing\`; to leave it out, use \`ignore\``);
  const { pairs } = options;
  const listed = pairs === undefined || typeof pairs === 'number' ? undefined : pairsIn(encoding, pairs);
  const found: Columns = { coordinates: [], lines: [], ridges: [], listed, notes: [] };
  const context = { ...noFindings('the sample'), table, missing: encoding.missing };
  function* sourceOf(term: Term, cells: unknown): Work<Source> {
    return { term, features: yield* encoderOf(term).blocks(term, cells, context) };
  }

  for (const [k, { term, encoder, reads }] of termsIn(encoding).entries()) {
    const column = table.columns[reads[0]];
    const source = yield* sourceOf(term, terms[k] ? terms[k].cells : yield* encoder.read(term, [column], context));
    if (term.role === 'category') found.coordinates.push(yield* categoryCoordinate(term, column, context));
    else if (term.role === 'number' || term.role === 'date') {
      const direction = Number(rising.includes(term.name)) - Number(falling.includes(term.name));
      const isStraight = options.curves !== undefined && !bending.includes(term.name);
      const own = yield* numericCoordinates(term, column, context, { direction, isStraight, weights });
      if (term.role === 'number' && own[0]?.axis.ends === 'wrap')
        found.notes.push(
          `${quote(term.name)} is taken to wrap round, so that ${own[0].axis.knots[1]} would be ${own[0].axis.knots[0]} again`,
        );
      found.coordinates.push(...own);
    } else {
      found.ridges.push(source);
      const letters = term.role === 'text' ? yield* learnLetters(plain(column), weights) : undefined;
      if (letters && encoderOf(letters.term).width(letters.term) > 0)
        found.ridges.push(yield* sourceOf(letters.term, letters.cells));
      continue;
    }
    found.lines.push(source);
  }
  return found;
}
