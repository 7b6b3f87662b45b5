// Faults in the options of `minimize` that SciPy names in its own terms, or warns of.
import type { MatrixLike } from '../../core/point.ts';
import { isList } from '../../core/replies.ts';
import { cholesky } from '../../linalg/square-systems.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { checked, warn } from '../errors.ts';
import { checkCobyqaRadii } from './cobyqa.ts';
import type { Problem } from './problem.ts';

export function checkSettings({ name, x0, bounds, options, settings }: Problem): void {
  if (name === 'bfgs' || name === 'cg' || name === 'newton-cg') {
    checkWolfe((options.c1 ?? 1e-4) as number, (options.c2 ?? (name === 'cg' ? 0.4 : 0.9)) as number);
  }
  if (settings.initialInverseHessian) {
    const matrix = Matrix.from(settings.initialInverseHessian as MatrixLike, 'hess_inv0');
    checked("'hess_inv0' matrix isn't positive definite.", () => cholesky(matrix));
  }
  if (name === 'cobyqa') checkCobyqaRadii(settings);
  if (settings.initialSimplex) checkSimplex(settings.initialSimplex, x0.length);
  if (name === 'trust-ncg' || name === 'trust-krylov' || name === 'trust-exact' || name === 'dogleg') {
    if ((options.initial_trust_radius as number) > (options.max_trust_radius as number)) {
      throw new RangeError('the initial trust radius must be less than the max trust radius');
    }
  }
  const isOutside = bounds?.some(([low, high], j) => x0[j] < low || x0[j] > high);
  if (isOutside && (name === 'nelder-mead' || name === 'powell')) {
    warn('Initial guess is not within the specified bounds, and is moved onto them.');
  }
}

export function checkWolfe(c1: number, c2: number): void {
  if (c1 > 0 && c1 < c2 && c2 < 1) return;
  throw new RangeError(`'c1' and 'c2' do not satisfy '0 < c1 < c2 < 1': they are ${c1} and ${c2}.`);
}

function checkSimplex(vertices: unknown, size: number): void {
  const width = isList(vertices) && isList(vertices[0]) ? vertices[0].length : NaN;
  if (!isList(vertices) || vertices.length !== width + 1) {
    throw new RangeError(`\`initial_simplex\` should be an array of shape (N+1,N), here ${size + 1} × ${size}.`);
  }
  if (width !== size) throw new RangeError('Size of `initial_simplex` is not consistent with `x0`.');
}
