import begin from '../../../shaders/batch/begin.wgsl';
import curve from '../../../shaders/batch/curve.wgsl';
import gram from '../../../shaders/batch/dense-gram.wgsl';
import wideDense from '../../../shaders/batch/dense-product.wgsl';
import wideTransposed from '../../../shaders/batch/dense-transposed.wgsl';
import dots from '../../../shaders/batch/dots.wgsl';
import evaluate from '../../../shaders/batch/evaluate.wgsl';
import fold from '../../../shaders/batch/fold.wgsl';
import gather from '../../../shaders/batch/gather.wgsl';
import iterate from '../../../shaders/batch/iterate.wgsl';
import measure from '../../../shaders/batch/measure.wgsl';
import order from '../../../shaders/batch/order.wgsl';
import propose from '../../../shaders/batch/propose.wgsl';
import scalars from '../../../shaders/batch/scalars.wgsl';
import wideSparse from '../../../shaders/batch/sparse-product.wgsl';
import variables from '../../../shaders/batch/variables.wgsl';
import centre from '../../../shaders/centre.wgsl';
import fixedPoint from '../../../shaders/common/fixed-point.wgsl';
import groupSum from '../../../shaders/common/group-sum.wgsl';
import prelude from '../../../shaders/common/prelude.wgsl';
import rule from '../../../shaders/common/rule.wgsl';
import series from '../../../shaders/common/series.wgsl';
import settle from '../../../shaders/common/settle.wgsl';
import denseAccumulate from '../../../shaders/dense-accumulate.wgsl';
import denseFold from '../../../shaders/dense-fold.wgsl';
import densePack from '../../../shaders/dense-pack.wgsl';
import denseProduct from '../../../shaders/dense-product.wgsl';
import derive from '../../../shaders/derive.wgsl';
import corner from '../../../shaders/losses/corner.wgsl';
import logistic from '../../../shaders/losses/logistic.wgsl';
import softmax from '../../../shaders/losses/softmax.wgsl';
import squared from '../../../shaders/losses/squared.wgsl';
import squaredHinge from '../../../shaders/losses/squared-hinge.wgsl';
import tweedie from '../../../shaders/losses/tweedie.wgsl';
import project from '../../../shaders/project.wgsl';
import sparseAccumulate from '../../../shaders/sparse-accumulate.wgsl';
import sparseFold from '../../../shaders/sparse-fold.wgsl';
import sparseProduct from '../../../shaders/sparse-product.wgsl';
import step from '../../../shaders/step.wgsl';
import total from '../../../shaders/total.wgsl';
import type { Loss } from '../../problem/loss.js';

const LOSS_SHADERS: Partial<Record<string, string>> = {
  squared,
  logistic,
  'squared-hinge': squaredHinge,
  softmax,
  tweedie,
  corner,
};

/**
 * WGSL refuses a constant, or a product or quotient of two, that float32 cannot hold. A corner this far out is as good as
 * none to the shifts that a device takes, and where a clamped constant does matter, an audit sends the fit to the CPU.
 */
const LARGEST_CONSTANT = 1e18;

/** The loss's functions, with its constants. Undefined if it has no shader. */
export function shaderOf({ name, shader = { name, constants: {} } }: Loss): string | undefined {
  const constants = Object.entries(shader.constants).map(([key, value]) => {
    const size = Math.min(Math.max(Math.abs(value), 1 / LARGEST_CONSTANT), LARGEST_CONSTANT);
    return `const ${key}: f32 = ${(Math.sign(value) * size).toExponential()};\n`;
  });
  return LOSS_SHADERS[shader.name] && constants.join('') + LOSS_SHADERS[shader.name];
}

const SOURCES = {
  densePack,
  denseProduct,
  denseAccumulate,
  denseFold,
  sparseProduct,
  sparseAccumulate: fixedPoint + sparseAccumulate,
  sparseFold: fixedPoint + sparseFold,
  derive: series + derive,
  total,
  step: rule + settle + step,
  project: rule + settle + groupSum + project,
  centre: rule + groupSum + centre,
  wideDense,
  wideTransposed,
  wideSparse,
  gram,
  fold,
  gather,
  evaluate: series + order + evaluate,
  curve: order + curve,
  begin: order + variables + begin,
  dots: order + variables + dots,
  scalars: order + variables + scalars,
  iterate: order + variables + iterate,
  propose: order + variables + propose,
  measure: order + variables + measure,
};

export type KernelName = keyof typeof SOURCES;

/** `GROUP` in shaders/common/group-sum.wgsl. The kernels without it have workgroups of 64. */
export const GROUP = 128;
/** Room for any kernel's `Params`. */
export const PARAMS_BYTES = 64;
const COMPUTE_STAGE = 4;

/** What a fit's kernels are compiled for. */
export interface Variant {
  readonly outputs: number;
  readonly sparse: boolean;
  readonly loss: Loss;
}

export interface Kernel {
  readonly pipeline: GPUComputePipeline;
  readonly layout: GPUBindGroupLayout;
  readonly groupSize: number;
  /** The names of its storage buffers and of its `Params`, in order, as its source declares them. */
  readonly buffers: string[];
  readonly params: string[];
}

/** The kernels of one device, compiled in the background at first use, and shared by all fits on it. */
export class Kernels {
  readonly paramsLayout: GPUBindGroupLayout;
  readonly #compiled = new Map<string, Promise<Kernel>>();

  constructor(private readonly device: GPUDevice) {
    this.paramsLayout = this.#layout([{ type: 'uniform', hasDynamicOffset: true }]);
  }

  /** `squared` gives the form of a kernel that computes the Hessian's diagonal rather than the gradient. */
  get(name: KernelName, { outputs, sparse, loss }: Variant, squared: boolean): Promise<Kernel> {
    const isOwn = name === 'derive' || name === 'evaluate';
    const label = [
      name,
      SOURCES[name].includes('OUTPUTS') && outputs,
      squared,
      ...(isOwn ? [sparse, loss.name, ...Object.values(loss.shader?.constants ?? {})] : []),
    ].join(' ');
    let kernel = this.#compiled.get(label);
    if (!kernel) {
      const constants = `const OUTPUTS = ${outputs}u; const SPARSE = ${sparse}; const SQUARED = ${squared};`;
      const source = [constants, prelude, SOURCES[name], isOwn ? shaderOf(loss) : ''].join('\n');
      kernel = this.#compile(label, source.replace(/\/\/.*/g, ''));
      this.#compiled.set(label, kernel);
    }
    return kernel;
  }

  #layout(buffers: GPUBufferBindingLayout[]): GPUBindGroupLayout {
    const entries = buffers.map((buffer, binding) => ({ binding, visibility: COMPUTE_STAGE, buffer }));
    return this.device.createBindGroupLayout({ entries });
  }

  async #compile(label: string, code: string): Promise<Kernel> {
    const { device } = this;
    const declared = [...code.matchAll(/var<storage, (\w+)> (\w+)/g)];
    const layout = this.#layout(
      declared.map(([, access]) => ({ type: access === 'read' ? 'read-only-storage' : 'storage' })),
    );
    const pipeline = await device.createComputePipelineAsync({
      label,
      layout: device.createPipelineLayout({ bindGroupLayouts: [layout, this.paramsLayout] }),
      compute: { module: device.createShaderModule({ label, code }), entryPoint: 'main' },
    });
    return {
      pipeline,
      layout,
      groupSize: code.includes('@workgroup_size(GROUP)') ? GROUP : 64,
      buffers: declared.map(([, , name]) => name),
      params: code.match(/struct Params {[^}]*/)?.[0].match(/\w+(?=:)/g) ?? [],
    };
  }
}
