// The SIMD side of src/kernels/block-kernels.ts.
import { fillTables } from './exponential';

export { foldBlock, scaleRows, sumOfSquares } from './householder';
export { run } from './interpreter';
export { WORKSPACE } from './lanes';

fillTables();
