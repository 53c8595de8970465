import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { isSparse } from '../../src/data/matrix.js';
import { cachePath, fingerprint } from '../support/cache.js';
import { refuse } from '../support/choose.js';
import type { Task } from './cases.js';
import { PEER_ENV } from './driver.js';

export interface Peer {
  name: string;
  version: string;
  /** The source of its driver. */
  source: string;
  command: string[];
  /** Where the search for its tolerance starts. */
  loosest: number;
  /** The tolerance at which it may help to find an optimum. */
  tightest: number;
  /** Its ways to solve a task, of which the fastest counts. None if it cannot. */
  variants(task: Task): string[];
}

/** Debian's packages install for this interpreter, whichever is first on the PATH. */
const PYTHON = '/usr/bin/python3';
const PYTHON_VERSIONS = `
import sklearn.linear_model, threadpoolctl
blas = [pool for pool in threadpoolctl.threadpool_info() if pool["user_api"] == "blas"]
text = "{internal_api} {version}, {architecture} kernels, {num_threads} threads"
print(sklearn.__version__, "on", text.format(**blas[0]) if blas else "the reference BLAS")`;

function outputOf([program, ...rest]: string[], packages: string): string {
  const { status, stdout, stderr, error } = spawnSync(program, rest, { env: PEER_ENV, encoding: 'utf8' });
  if (status !== 0) refuse(`${error?.message ?? stderr.trim()}\nThe benchmark needs: apt-get install ${packages}`);
  return stdout.trim();
}

function liblinear(): Peer {
  const source = 'bench/peers/drivers/liblinear.cpp';
  const program = cachePath(`liblinear-${fingerprint(readFileSync(source))}`);
  if (!existsSync(program)) outputOf(['g++', '-O2', source, '-o', program, '-llinear'], 'g++ liblinear-dev');
  return {
    name: 'LIBLINEAR',
    version: outputOf(['dpkg-query', '--show', 'liblinear-dev'], 'liblinear-dev').split('\t')[1],
    source,
    command: [program],
    loosest: 0.1,
    tightest: 1e-11,
    variants: ({ loss, lambdas }) => (loss === 'logistic' && lambdas.length === 1 ? ['newGLMNET'] : []),
  };
}

function glmnet(): Peer {
  const source = 'bench/peers/drivers/glmnet.R';
  return {
    name: 'glmnet',
    version: outputOf(['Rscript', '-e', 'cat(format(packageVersion("glmnet")))'], 'r-cran-glmnet'),
    source,
    command: ['Rscript', source],
    loosest: 1e-2,
    tightest: 1e-22,
    variants: ({ loss }) => (loss === 'logistic' ? ['Newton', 'modified.Newton'] : ['naive', 'covariance']),
  };
}

function scikitLearn(): Peer {
  const source = 'bench/peers/drivers/scikit_learn.py';
  return {
    name: 'scikit-learn',
    version: outputOf([PYTHON, '-c', PYTHON_VERSIONS], 'python3-sklearn'),
    source,
    command: [PYTHON, source],
    loosest: 0.1,
    tightest: 1e-11,
    variants({ loss, lambdas, data: { X } }) {
      if (lambdas.length > 1) return [];
      if (loss === 'logistic') return ['saga'];
      return !isSparse(X) && X.rows > X.cols ? ['cyclic', 'gram'] : ['cyclic'];
    },
  };
}

export function findPeers(): Peer[] {
  return [liblinear(), glmnet(), scikitLearn()];
}
