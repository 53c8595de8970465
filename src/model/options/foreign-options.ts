// What to say to someone who writes an option of scikit-learn, glmnet, LIBLINEAR or a neural network's trainer.

/** Names are in lower case, without their dashes, dots and underscores. */
const HINTS: Record<string, string> = {
  'lambda penalty regularization reg regparam lasso ridge weightdecay':
    'a penalty is set by `l1`, `l2`, `l1L2` or `l1Inf`, or chosen by cv',
  alpha: "a penalty is set by `l1`, `l2`, `l1L2` or `l1Inf`; glmnet's alpha is the `l1Ratio` of cv and path",
  'c cost': 'a penalty is set by `l1` or `l2`, to 1 / (C × rows)',
  'alphas lambdas cs': 'the values that cv and path try are `values`',
  'nlambda nalphas': 'the number of values that cv and path try is `points`',
  'family objective link kernel': 'the kind of linear model is set by `loss`',
  's solver optimizer': 'the model is set by `loss` and `l1` or `l2`, and the solver is chosen for you (see `method`)',
  'maxiter maxit iterations epochs': 'a fit runs until it meets `tol`, for at most `maxPasses` passes over the data',
  'lr learningrate eta eta0': "there is no step size to tune; only the paper's methods take a `step`",
  'e eps epsilon thresh': 'the accuracy is set by `tol`, a relative error in the objective',
  'v cv nfolds kfold': 'to cross-validate, use cv and its `folds`',
  'scoring typemeasure': 'cv compares its `metric`',
  'b bias fitintercept': 'an intercept is fitted by default; `intercept` can turn it off',
  'normalize scale': 'columns are scaled by `standardize`, and rows by `normalizeRows`',
  'njobs jobs nthread parallel': 'all cores are used, or as many as `threads` says',
  randomstate: 'it is called `seed`',
  'label response': "a table's column to predict is named by `target`",
};

export function foreignHint(name: string): string | undefined {
  const folded = name.toLowerCase().replace(/[-._]/g, '');
  return Object.entries(HINTS).find(([names]) => names.split(' ').includes(folded))?.[1];
}
