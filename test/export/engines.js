// The real programs that run the exports.
import { execFileSync, spawnSync } from 'node:child_process';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { testNeeding } from '../support/needs.js';

const DEBIAN = '/usr/lib/postgresql';
const postgresBin = existsSync(DEBIAN)
  ? readdirSync(DEBIAN)
      .map((version) => join(DEBIAN, version, 'bin'))
      .find((folder) => existsSync(join(folder, 'initdb')))
  : undefined;
const runtime = process.env.SVRG_ONNXRUNTIME;

export const testIn = {
  sqlite: testNeeding('sqlite3', spawnSync('sqlite3', ['--version']).status === 0),
  postgres: testNeeding("Debian's postgresql", postgresBin !== undefined),
  onnx: testNeeding('the package onnxruntime-node: set SVRG_ONNXRUNTIME to its folder', runtime && existsSync(runtime)),
};

const run = (program, args, options) =>
  execFileSync(program, args, { encoding: 'utf8', maxBuffer: 2 ** 28, stdio: 'pipe', ...options });

let cluster;

/** A private cluster, reached only by a socket in its own folder. PostgreSQL will not run as root. */
function startPostgres() {
  const folder = mkdtempSync(join(tmpdir(), 'svrg-pg-'));
  const [uid, gid] = process.getuid() === 0 ? ['-u', '-g'].map((flag) => Number(run('id', [flag, 'postgres']))) : [];
  if (uid) chownSync(folder, uid, gid);
  const call = (name, ...args) => run(join(postgresBin, name), ['-D', 'data', ...args], { cwd: folder, uid, gid });
  call('initdb', '--no-sync', '--auth=trust', '--username=svrg', '--encoding=UTF8', '--locale=C');
  call('pg_ctl', '-l', 'log', '-o', `-c listen_addresses= -c fsync=off -p 5432 -k ${folder}`, 'start');
  return { folder, stop: () => call('pg_ctl', '-m', 'immediate', 'stop') };
}

export function stopPostgres() {
  cluster?.stop();
  if (cluster) rmSync(cluster.folder, { recursive: true });
  cluster = undefined;
}

const named = (name) => `"${name.replaceAll('"', '""')}"`;
const hex = (text) => Buffer.from(text).toString('hex');

/** `types` has the SQL types of some columns. The others hold numbers, booleans or text, as their values do. */
function tableOf(rows, table, types, textOf) {
  const names = [...new Set(rows.flatMap(Object.keys))];
  const areAll = (name, kind) => rows.every((row) => (row[name] ?? null) === null || typeof row[name] === kind);
  const typeOf = (name) =>
    types[name] ?? (areAll(name, 'number') ? 'double precision' : areAll(name, 'boolean') ? 'boolean' : 'text');
  const cell = (value) => (typeof value === 'string' ? textOf(value) : String(value ?? 'NULL'));
  const values = rows.map((row) => `(${names.map((name) => cell(row[name]))})`);
  return `CREATE TEMP TABLE ${named(table)} (${names.map((name) => `${named(name)} ${typeOf(name)}`)});
    INSERT INTO ${named(table)} VALUES ${values};`;
}

/** Each gives the query's rows as objects. */
export const DATABASES = {
  sqlite(sql, rows, { table = 'data', types = {} } = {}) {
    const made = tableOf(rows, table, types, (text) => `CAST(x'${hex(text)}' AS TEXT)`);
    return JSON.parse(run('sqlite3', ['-bail', '-json'], { input: `${made}\n${sql};` }));
  },
  postgres(sql, rows, { table = 'data', types = {} } = {}) {
    cluster ??= startPostgres();
    const made = tableOf(rows, table, types, (text) => `E'${hex(text).replace(/../g, '\\x$&')}'`);
    const settings = "SET timezone = 'Asia/Tokyo'; SET datestyle = 'German';";
    const input = `${settings} ${made}\nSELECT json_agg(result) FROM (\n${sql}) AS result;`;
    const args = ['-XAtq', '-v', 'ON_ERROR_STOP=1', '-h', cluster.folder, '-p', '5432', '-U', 'svrg', 'postgres'];
    return JSON.parse(run(join(postgresBin, 'psql'), args, { input, env: { PGCLIENTENCODING: 'UTF8' } }));
  },
};

/** Gives each output as an array with an entry for each row. */
export async function runOnnx(bytes, rows) {
  const { InferenceSession, Tensor } = createRequire(import.meta.url)(runtime);
  const session = await InferenceSession.create(bytes, { intraOpNumThreads: 1 });
  const feeds = session.inputMetadata.map(({ name, type, shape: [, ...widths] }) => {
    const cells = rows.flatMap((row) => row[name] ?? Array(widths[0] ?? 1).fill(null));
    const values =
      type === 'string' ? cells.map((it) => String(it ?? '')) : Float64Array.from(cells, (it) => it ?? Number.NaN);
    return [name, new Tensor(type, values, [rows.length, ...widths])];
  });
  const outputs = Object.entries(await session.run(Object.fromEntries(feeds)));
  await session.release();
  return Object.fromEntries(
    outputs.map(([name, { data, type, dims }]) => {
      if (dims[0] !== rows.length) throw new Error(`${name} has the shape ${dims}, for ${rows.length} rows`);
      const values = Array.from(data, type === 'bool' ? Boolean : type === 'string' ? String : Number);
      return [name, rows.map((_, row) => (dims[1] ? values.slice(row * dims[1], (row + 1) * dims[1]) : values[row]))];
    }),
  );
}
