import { expect, test } from 'vitest';
import { applyEncoding } from '../../src/tables/encoding/apply.js';
import { featureNames, isEncoding, learnEncoding } from '../../src/tables/encoding/encoding.js';
import { labelMatcher } from '../../src/tables/encoding/match.js';
import { assignRoles, labelledRows, targetOf, weightsOf } from '../../src/tables/encoding/roles.js';
import { read, rowsOf } from '../io/support.js';

const tableOf = async (text, options) => (await read(text, options)).table;

async function trained(text, roles, options) {
  const table = await tableOf(text, options);
  return learnEncoding(table, assignRoles(table, roles));
}

const encoded = async (encoding, text) => rowsOf(applyEncoding(encoding, await tableOf(text)).X);

const TRAINING = 'age,Label,colour,w\n10,yes,red,1\n?,no,blue,2\n20,no,,0\n60,yes,red,1';
const ROLES = { target: 'label', weights: 'w' };

test('a numeric table gives its features and its targets in file order, dense', async () => {
  const table = await tableOf('t1,b,t2,a\n1,2,3,4\n5,0,7,8');
  const roles = assignRoles(table, { target: 'T2,t1' });
  expect(applyEncoding(learnEncoding(table, roles), table).X).toEqual({
    rows: 2,
    cols: 2,
    values: Float64Array.of(2, 4, 0, 8),
  });
  expect(targetOf(table, roles.targets)).toEqual({
    names: ['t1', 't2'],
    y: { rows: 2, cols: 2, values: Float64Array.of(1, 3, 5, 7) },
  });
});

test('text is one-hot and sparse, and missing cells are imputed and counted', async () => {
  const encoding = await trained(TRAINING, ROLES);
  expect(encoding).toEqual({
    header: true,
    columns: [
      { name: 'age', role: 'number', fill: 30 },
      { name: 'Label', role: 'target' },
      { name: 'colour', role: 'category', categories: ['blue', 'red'], fill: 'red' },
      { name: 'w', role: 'weights' },
    ],
  });
  expect(featureNames(encoding)).toEqual(['age', 'colour=blue', 'colour=red']);
  const { X, imputed, targets } = applyEncoding(encoding, await tableOf(TRAINING));
  expect(rowsOf(X).join(' ')).toBe('10,0,1 30,1,0 20,0,1 60,0,1');
  expect(X.values).toHaveLength(8);
  expect(imputed).toEqual(['age', 'colour'].map((column) => ({ column, cells: 1 })));
  expect(targets).toEqual([1]);
});

test('a fold learns from its own rows alone, even if they are all missing', async () => {
  const table = await tableOf(TRAINING);
  const roles = assignRoles(table, ROLES);
  const { X, unseen } = applyEncoding(learnEncoding(table, roles, [0, 2]), table, [3, 1]);
  expect(rowsOf(X).join(' ')).toBe('60,1 15,0');
  expect(unseen).toEqual([{ column: 'colour', cells: 1 }]);
  expect(learnEncoding(table, roles, [1]).columns[0].fill).toBe(0);
  expect(rowsOf(applyEncoding(learnEncoding(table, roles, [2]), table, [2]).X)).toEqual([[20]]);
});

test('an encoding survives JSON, and a damaged one is recognised', async () => {
  const encoding = await trained(TRAINING, ROLES);
  expect(JSON.parse(JSON.stringify(encoding))).toEqual(encoding);
  expect(isEncoding(encoding)).toBe(true);
  for (const column of [
    null,
    { name: 'a', role: 'number', fill: null },
    { name: 'a', role: 'category', categories: ['x'], fill: 'y' },
  ]) {
    expect(isEncoding({ header: true, columns: [column] })).toBe(false);
  }
});

test('new columns are matched by name, in any order and case, with extras and without the target', async () => {
  const encoding = await trained(TRAINING, ROLES);
  const table = await tableOf('COLOUR;extra;Age\nBlue;1,234;1\ngreen;5;2');
  const { X, targets } = applyEncoding(encoding, table);
  expect(rowsOf(X).join(' ')).toBe('1,1,0 2,0,0');
  expect(targets).toBeUndefined();
  await expect(encoded(encoding, 'age,hue\n1,red')).rejects.toThrow(/needs .*"colour"; the file has "age", "hue"/);
});

test('a column is never matched twice', async () => {
  const encoding = await trained('x,X,y\n1,2,3', { target: 'y' });
  await expect(encoded(encoding, 'x,y\n1,2')).rejects.toThrow(/needs .*"X"/);
});

test('categories are found in a column that now looks numeric or is blank', async () => {
  const encoding = await trained('code,n,y\n007,1,0\n7,1,1\nA,1,0\nA,1,1\nB,1,0\n12,1,0', { target: 'y' });
  expect(featureNames(encoding).slice(0, 4)).toEqual(['code=007', 'code=12', 'code=7', 'code=A']);
  const hot = async (text) => (await encoded(encoding, text)).map((row) => row.slice(0, 5).indexOf(1));
  expect(await hot('code,n\n7,1\n007,1\n12.0,1\n8,1')).toEqual([2, 0, 1, -1]);
  expect(await hot('n,code\n1,\n2,')).toEqual([3, 3]);
});

test('numbers are found in a column that now looks like text, unless it has none', async () => {
  const encoding = await trained('a,b,y\n1,1,0\n3,1,1', { target: 'y' });
  expect((await encoded(encoding, 'a,b\n5,1\nlost,1\ngone,1')).map(([a]) => a)).toEqual([5, 2, 2]);
  await expect(encoded(encoding, 'a,b\nred,1')).rejects.toThrow(/line 2: column "a" has "red", but held numbers/);
  await expect(encoded(encoding, 'a,b\n1,1\n-inf,1')).rejects.toThrow(/line 3: column "a" is infinite/);
});

test('without a header columns go by position, with or without the target', async () => {
  for (const encoding of [
    await trained('0,5,6\n1,7,8', { target: 1 }),
    await trained('y,a,b\n1,7,8', { target: 'first' }),
  ]) {
    expect(await encoded(encoding, '1,3,9')).toEqual([[3, 9]]);
    expect(await encoded(encoding, '3,9')).toEqual([[3, 9]]);
    await expect(encoded(encoding, '1,3,9,4')).rejects.toThrow(/4 columns and the training file had 3/);
    await expect(encoded(encoding, '1,3,')).rejects.toThrow(/unclear whether the last column is blank/);
  }
});

test('labels keep their spelling, and match loosely', async () => {
  expect(targetOf(await tableOf('x,y\n1,01\n2,+2'), [1])).toMatchObject({
    y: Float64Array.of(1, 2),
    written: ['01', '+2'],
  });
  expect(targetOf(await tableOf('x,y\n1,TRUE\n2,=no\n3,true'), [1]).y).toEqual(['TRUE', '=no', 'TRUE']);
  expect([' >50k.', '<=50K', '1.0', 'other'].map(labelMatcher(['<=50K', '>50K', '1']))).toEqual([1, 0, 2, -1]);
});

test('a bad target or weight is refused with its line', async () => {
  const table = await tableOf('x,gap,word,w\n1,1,1,1\n2,,2,-1\n3,3,oops,1\n4,4,4,1');
  expect(() => targetOf(table, [1])).toThrow('line 3: the target "gap" has no value');
  expect(() => targetOf(table, [2])).toThrow(/line 4: the target "word" is "oops".*`categorical`/);
  expect(() => weightsOf(table, 3)).toThrow('line 3: the weight "w" is negative (-1)');
  expect([...targetOf(table, [1], labelledRows(table, [1])).y]).toEqual([1, 3, 4]);
});

test('roles that cannot be met are refused by name', async () => {
  const table = await tableOf('a;Ab;AB;odd\n1;2;3;1,234');
  for (const [options, message] of [
    [{}, /`target` must say which column.*"a", "Ab"/],
    [{ target: 'b' }, /`target` names "b", but the columns are "a"/],
    [{ target: 'ab' }, /could mean any of "Ab", "AB"/],
    [{ target: 'a', ignore: '1' }, /both `target` and `ignore`/],
    [{ target: 'a', ignore: '2,3,last' }, /no column is left/],
    [{ target: 'a' }, /column "odd".*`decimal`/],
  ]) {
    expect(() => assignRoles(table, options)).toThrow(message);
  }
});

test('ids, dates and empty columns are pointed out, unless ignored', async () => {
  const rows = Array.from(
    { length: 30 },
    (_, k) => `${k},${k * k + 900},u${k},2024-01-${10 + (k % 9)},,${(k * 7) % 30},${k % 2}`,
  );
  const table = await tableOf(`n,userId,who,day,void,paid,y\n${rows.join('\n')}`);
  expect(assignRoles(table, { target: 'y' }).notes.join('\n')).toMatch(
    /^.*"n".*row number.*\n.*"userId".*an id.*\n.*"who".*an id.*\n.*"day".*a date.*\n.*no values: "void"$/,
  );
  expect(assignRoles(table, { target: 'y', ignore: '1,2,3,4,5' })).toMatchObject({ features: [5], notes: [] });
});

test('numbers with a unit do not become categories unasked', async () => {
  const text = 'mass,y\n12 kg,0\n13.5 kg,1\n9 kg,0';
  await expect(trained(text, { target: 'y' })).rejects.toThrow(/line 2: column "mass" has numbers with a unit/);
  expect(featureNames(await trained(text, { target: 'y' }, { categorical: 'mass' }))).toHaveLength(3);
});

test('dates written as numbers are pointed out', async () => {
  const table = await tableOf('date,created,time,y\n45301,1700000000,12,0\n45290,1700000900,30,1');
  expect(assignRoles(table, { target: 'y' }).notes.join('\n')).toMatch(/^.*"date".*a date.*\n.*"created".*a date.*$/);
});
