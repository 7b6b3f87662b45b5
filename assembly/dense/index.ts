// The twins of these are in src/kernels/dense-plain.ts.
export { firstFree, multiplyAdd } from './product';
export { addRows, times, transpose, updateRankTwo } from './rows';
export { addScaled, dot, rotate, scale } from './runs';
