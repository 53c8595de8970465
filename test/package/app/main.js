import { fit, predict, readData, SvrgError } from 'svrg';
import { fit as fitInWorker } from 'svrg/worker';

async function fitOn(backend, rows, inWorker = false) {
  const cols = 32;
  const values = Float32Array.from({ length: rows * cols }, (_, k) => Math.sin(k * k));
  const y = Array.from({ length: rows }, (_, i) => values[i * cols] - values[i * cols + 1] > Math.sin(i));
  const model = await (inWorker ? fitInWorker : fit)(
    { X: { rows, cols, values }, y },
    { loss: 'logistic', l1Ball: 2, backend },
  );
  const along = (sign) => Array.from({ length: cols }, (_, j) => (j === 0 ? sign : 0));
  return { ...model.report, support: model.weights[0].indices, labels: predict(model, [along(1), along(-1)]) };
}

const isRefusedInWorker = () => fitInWorker([]).catch((error) => error instanceof SvrgError);

globalThis.app = {
  fitOn,
  isRefusedInWorker,
  formatOf: async (bytes) => (await readData(Uint8Array.from(bytes))).format,
};
