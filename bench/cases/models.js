// From text to answer, beside Ipopt through CasADi: both sides build the model and solve it. CASADI_PYTHON names a
// Python that has CasADi, if python3 does not. `node bench/model-phases.js` shows where nadir's time goes.
import { casadi } from '../harness/peers.js';
import { names, pathOf, readModel, solveModel } from '../models.js';

export const cases = names.map((name) => ({
  name: `Model ${name}, from text to answer`,
  problem: () => readModel(name),
  nadir: (model) => () => {
    const { success, value, violation = 0, evaluations } = solveModel(model);
    return { x: [success ? value : NaN, violation], evaluations };
  },
  peers: [casadi(['models', name.split('-')[0], pathOf(name)], { floor: 1, aim: 2 })],
  error: ([value, violation], { best }) => Math.max(Math.abs(value / best - 1), violation),
  tolerance: 1e-6,
}));
