import { expect, test } from 'vitest';
import { finish } from '../../src/data/work.js';
import { fit } from '../../src/index.js';
import { applyEncoding } from '../../src/tables/encoding/apply.js';
import { featureNames, isEncoding } from '../../src/tables/encoding/encoding.js';
import { learnTerms, matrixOf } from '../../src/tables/encoding/learn.js';
import { assignRoles } from '../../src/tables/encoding/roles.js';
import { labelMatcher } from '../../src/tables/labels.js';
import { read, rowsOf } from '../io/support.js';

const tableOf = async (text, options) => (await read(text, options)).table;

async function learnt(text, roles) {
  const table = await tableOf(text);
  const terms = finish(learnTerms(table, assignRoles(table, roles)));
  return { ...terms, ...finish(matrixOf(terms, table)) };
}

const trained = async (text, roles) => (await learnt(text, roles)).encoding;
const encoded = async (encoding, text) => rowsOf(finish(applyEncoding(encoding, await tableOf(text))).X);

const TRAINING = 'age,Label,colour,w\n10,yes,red,1\n?,no,blue,2\n20,no,blue,0\n60,yes,red,1';
const ROLES = { target: 'label', weights: 'w' };

test('features and targets follow the order of the file', async () => {
  const text = 't1,b,t2,a\n1,2,3,4\n5,0,7,8';
  expect((await learnt(text, { target: 'T2,t1' })).X).toEqual({
    rows: 2,
    cols: 2,
    values: Float64Array.of(2, 4, 0, 8),
  });
  expect((await fit(await read(text), { target: 'T2,t1', l2: 1 })).targetNames).toEqual(['t1', 't2']);
});

test('categories are one-hot, and a missing number is the mean: of all rows, or of a fold', async () => {
  const { encoding, X, imputed, relearn } = await learnt(TRAINING, ROLES);
  expect(featureNames(encoding)).toEqual(['age', 'colour=blue', 'colour=red']);
  expect(rowsOf(X).join(' ')).toBe('10,0,1 30,1,0 20,1,0 60,0,1');
  expect(imputed).toEqual([{ column: 'age', cells: 1 }]);
  expect([[0, 2], [1]].map((rows) => rowsOf(finish(relearn(Int32Array.from(rows))))[1][0])).toEqual([15, 0]);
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
  const { X, targets } = finish(applyEncoding(encoding, table));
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
  expect(await hot('n,code\n1,\n2,')).toEqual([-1, -1]);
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
  const classesOf = async (text) => (await fit(await read(text), { target: 'y', l2: 1 })).classes;
  expect(await classesOf('x,y\n1,01\n2,+2')).toEqual(['01', '+2']);
  expect(await classesOf('x,y\n1,TRUE\n2,=no\n3,true')).toEqual(['=no', 'TRUE']);
  expect([' >50k.', '<=50K', '1.0', 'other'].map(labelMatcher(['<=50K', '>50K', '1']))).toEqual([1, 0, 2, -1]);
});

test('a bad target or weight is refused with its line', async () => {
  const data = await read('x,word,w\n1,1,1\n2,2,-1\n3,oops,1\n4,4,1');
  await expect(fit(data, { target: 'word' })).rejects.toThrow(/line 4: the target "word" is "oops".*`categorical`/);
  await expect(fit({ ...data, weights: 'w' }, { target: 'x' })).rejects.toThrow(
    'line 3: the weight "w" is negative (-1)',
  );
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
