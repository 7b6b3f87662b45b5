// The SIMD side of src/kernels/block-kernels.ts.
import { fillPowers } from './exponential';
import { fillLogarithms } from './logarithm';

export { foldBlock, scaleRows, sumOfSquares } from './householder';
export { run } from './interpreter';
export { WORKSPACE } from './lanes';

fillLogarithms();
fillPowers();
