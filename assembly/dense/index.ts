export { firstFree, multiplyAdd } from './product';
export { addScaled, dot, rotate } from './runs';
