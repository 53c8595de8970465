import { fit, predict, readData } from 'svrg';

async function fitOn(backend, rows) {
  const cols = 32;
  const values = Float32Array.from({ length: rows * cols }, (_, k) => Math.sin(k * k));
  const y = Array.from({ length: rows }, (_, i) => values[i * cols] - values[i * cols + 1] > Math.sin(i));
  const model = await fit({ X: { rows, cols, values }, y }, { loss: 'logistic', l1Ball: 2, backend });
  const along = (sign) => Array.from({ length: cols }, (_, j) => (j === 0 ? sign : 0));
  return { ...model.report, support: model.weights[0].indices, labels: predict(model, [along(1), along(-1)]) };
}

globalThis.app = { fitOn, formatOf: async (bytes) => (await readData(Uint8Array.from(bytes))).format };
