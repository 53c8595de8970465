// What SQLite and PostgreSQL spell differently.
import { PATTERNS } from '../plan/expression.js';

export interface Dialect {
  title: string;
  /** The most columns of a SELECT, and the bytes of a name that tell it from another. */
  mostColumns: number;
  longestName: number;
  /** Names that give the same here are one column. */
  identity(name: string): string;
  /** Ends a subquery, so that the planner computes its columns once and does not copy them into each use. */
  fence: string;
  least: string;
  greatest: string;
  text(value: string): string;
  real(sql: string): string;
  cell(column: string): string;
  number(cell: () => string, column: string): string;
  time(cell: () => string, column: string): string;
  hasValue(cell: () => string): string;
  withoutStop(text: () => string): string;
  lookUp(text: () => string, table: [string, number][]): string;
  pick(index: () => string, list: number[]): string;
  rank(value: () => string, list: number[]): string;
}

/** With a point, since both divide whole numbers without a remainder. */
export const literal = (value: number): string =>
  Number.isNaN(value) ? 'NULL' : String(value).replace(/^-?\d+$/, '$&.0');

const quoted = (text: string) => `'${text.replaceAll("'", "''")}'`;

/** SQLite's parser may nest only about 100 deep, and it tries a CASE's branches in turn. */
const BRANCHES = 16;

/** Finds a stretch of at most `BRANCHES` places by nested comparisons. `isBefore` tests whether the place is below one. */
function search(
  [from, to]: [number, number],
  isBefore: (place: number) => string,
  within: (from: number, to: number) => string,
): string {
  if (to - from <= BRANCHES) return within(from, to);
  const step = Math.max(BRANCHES, Math.ceil((to - from) / BRANCHES));
  const branches: string[] = [];
  for (let at = from; at < to; at += step) {
    const inner = search([at, Math.min(at + step, to)], isBefore, within);
    branches.push(at + step < to ? `WHEN ${isBefore(at + step)} THEN ${inner}` : `ELSE ${inner}`);
  }
  return `CASE ${branches.join(' ')} END`;
}

const span = (from: number, to: number) => Array.from({ length: to - from }, (_, k) => from + k);

const sqlite: Dialect = {
  title: 'SQLite',
  mostColumns: 2000,
  longestName: Infinity,
  identity: (name) => name.replace(/[A-Z]/g, (letter) => letter.toLowerCase()),
  fence: 'LIMIT -1 OFFSET 0',
  least: 'min',
  greatest: 'max',
  // The shell drops a carriage return at the end of a line, even in quotes.
  text: (value) =>
    quoted(value).replace(/\p{Cc}+/gu, (run) => `' || char(${[...run].map((it) => it.charCodeAt(0))}) || '`),
  real: (sql) => sql,
  cell: (column) => `trim(coalesce(CAST(${column} AS TEXT), ''), char(32, 9, 10, 13, 160))`,
  // The comparison turns text into a number only if all of it is one. A number's own text has just 15 digits.
  number: (_, column) =>
    `CASE WHEN ${column} = CAST(${column} AS NUMERIC) AND abs(${column} + 0.0) < 9e999 THEN ${column} + 0.0 END`,
  time(cell) {
    const since = (text: string, day: number) => `round((julianday(${text}) - ${day}) * 86400000)`;
    const day = `substr(${cell()}, 1, 10)`;
    return [
      `CASE WHEN date(${day}, '+0 days') = ${day} THEN ${since(cell(), 2440587.5)}`,
      `WHEN ${cell()} GLOB '[0-9][0-9][0-9][0-9]-[0-9][0-9]' THEN ${since(`${cell()} || '-01'`, 2440587.5)}`,
      `WHEN ${cell()} GLOB '[0-9][0-9]:*' THEN ${since(cell(), 2451544.5)} END`,
    ].join(' ');
  },
  hasValue: (cell) =>
    `(${cell()} GLOB '*[0-9]*' OR ltrim(lower(${cell()}), '+-') IN ('t', 'f', 'y', 'n', 'yes', 'no', 'inf', 'infinity'))`,
  withoutStop: (text) => `substr(${text()}, 1, length(${text()}) - (${text()} GLOB '*.'))`,
  lookUp: (text, table) =>
    `CASE ${text()} ${table.map(([key, value]) => `WHEN ${sqlite.text(key)} THEN ${literal(value)}`).join(' ')} END`,
  pick: (index, list) =>
    search(
      [0, list.length],
      (place) => `${index()} < ${place}`,
      (from, to) => {
        const cases = span(from, to).flatMap((k) => (list[k] === 0 ? [] : `WHEN ${k} THEN ${literal(list[k])}`));
        return cases.length > 0 ? `CASE ${index()} ${cases.join(' ')} ELSE 0.0 END` : '0.0';
      },
    ),
  rank(value, list) {
    const isBefore = (place: number) => `${value()} < ${literal(list[place - 1])}`;
    return search([0, list.length + 1], isBefore, (from, to) => {
      const cases = span(from, to - 1).map((k) => `WHEN ${isBefore(k + 1)} THEN ${literal(k)}`);
      return cases.length > 0 ? `CASE ${cases.join(' ')} ELSE ${literal(to - 1)} END` : literal(from);
    });
  },
};

const array = (list: number[]) => `'{${list}}'::float8[]`;

const postgres: Dialect = {
  title: 'PostgreSQL',
  mostColumns: 1600,
  longestName: 63,
  identity: (name) => name,
  fence: 'OFFSET 0',
  least: 'least',
  greatest: 'greatest',
  // Only the E form means the same under either setting of standard_conforming_strings.
  text: (value) =>
    /[\\\p{Cc}]/u.test(value)
      ? `E${quoted(value).replace(/[\\\p{Cc}]/gu, (it) => `\\u${it.charCodeAt(0).toString(16).padStart(4, '0')}`)}`
      : quoted(value),
  real: (sql) => `(${sql})::float8`,
  // A column of any type can be text. Its collation is set aside, since some kinds cannot match a pattern.
  cell: (column) => `btrim(coalesce(${column}::text COLLATE "C", ''), E' \\t\\n\\r\\u00a0')`,
  number: (cell) => `CASE WHEN ${cell()} ~ '${PATTERNS.number}' THEN ${cell()}::float8 END`,
  // JSON spells a date in ISO form under any DateStyle.
  time: (_, column) =>
    [
      "(SELECT round(1000 * extract(epoch FROM CASE WHEN t ~ ':.*[-+Z]' THEN t ELSE t || ' UTC' END::timestamptz)::numeric)::float8",
      "FROM (SELECT CASE WHEN t ~ '^..:' THEN '1970-01-01 ' || t WHEN length(t) = 7 THEN t || '-01' ELSE t END AS t",
      `FROM (SELECT btrim(to_json(${column}) #>> '{}') AS t) AS written WHERE t ~ '${PATTERNS.time}') AS whole)`,
    ].join(' '),
  hasValue: (cell) => `(${cell()} ~* '${PATTERNS.value}')`,
  withoutStop: (text) => `regexp_replace(${text()}, '[.]$', '')`,
  // No text of PostgreSQL's has a NUL.
  lookUp(text, table) {
    const object = JSON.stringify(Object.fromEntries(table.filter(([key]) => !key.includes('\0'))));
    return `(${postgres.text(object)}::jsonb ->> ${text()})::float8`;
  },
  pick: (index, list) => `(${array(list)})[(${index()})::int + 1]`,
  rank: (value, list) => `width_bucket(${value()}, ${array(list)})::float8`,
};

export const DIALECTS = { sqlite, postgres };
