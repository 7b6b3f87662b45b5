// Model-predictive control of a pendulum with a weak motor, which is to be held upright against gusts of wind.

export const HORIZON = 20;
const STEP = 0.05;
const GRAVITY = 4;
const FRICTION = 0.1;
const MOST_TORQUE = 3;
const MOST_SPEED = 0.6;
const [SPEED_COST, TORQUE_COST, FINAL_COST] = [0.1, 0.01, 5];

const zeros = (length) => new Array(length).fill(0);

/** The plant: the angle from upright and its rate, by the semi-implicit Euler method. */
function advance(state, torque) {
  state[1] += STEP * (GRAVITY * Math.sin(state[0]) - FRICTION * state[1] + torque);
  state[0] += STEP * state[1];
}

/** Moves each entry of a plan one place forward, and repeats the last. */
function shift(from, to) {
  for (let i = 0; i < to.length; i++) to[i] = from[Math.min(i + 1, to.length - 1)];
}

/** The cost of a plan of torques from `state`, by single shooting. None of these functions allocates. */
export function shooting(state, { hasGradient = false, limitsSpeed = false } = {}) {
  const [angles, speeds] = [new Float64Array(HORIZON + 1), new Float64Array(HORIZON + 1)];
  const [slopes, outputs] = [new Float64Array(HORIZON), speeds.subarray(1)];
  const rows = Array.from(slopes, () => new Float64Array(HORIZON));
  function cost(u) {
    angles[0] = state[0];
    speeds[0] = state[1];
    let sum = 0;
    for (let i = 0; i < HORIZON; i++) {
      speeds[i + 1] = speeds[i] + STEP * (GRAVITY * Math.sin(angles[i]) - FRICTION * speeds[i] + u[i]);
      angles[i + 1] = angles[i] + STEP * speeds[i + 1];
      sum += angles[i + 1] ** 2 + SPEED_COST * speeds[i + 1] ** 2 + TORQUE_COST * u[i] ** 2;
    }
    return sum + FINAL_COST * angles[HORIZON] ** 2;
  }
  /** By the adjoint equations. */
  function gradient(u) {
    cost(u);
    let byAngle = 2 * FINAL_COST * angles[HORIZON];
    let bySpeed = 0;
    for (let i = HORIZON - 1; i >= 0; i--) {
      byAngle += 2 * angles[i + 1];
      bySpeed += 2 * SPEED_COST * speeds[i + 1] + STEP * byAngle;
      slopes[i] = 2 * TORQUE_COST * u[i] + STEP * bySpeed;
      byAngle += STEP * GRAVITY * Math.cos(angles[i]) * bySpeed;
      bySpeed *= 1 - STEP * FRICTION;
    }
    return slopes;
  }
  function jacobian(u) {
    cost(u);
    for (let j = 0; j < HORIZON; j++) {
      for (let i = j, angle = 0, speed = 0; i < HORIZON; i++) {
        speed += STEP * (GRAVITY * Math.cos(angles[i]) * angle - FRICTION * speed + (i === j ? 1 : 0));
        angle += STEP * speed;
        rows[i][j] = speed;
      }
    }
    return rows;
  }
  const options = { bounds: [-MOST_TORQUE, MOST_TORQUE] };
  if (hasGradient) options.gradient = gradient;
  const fun = (u) => (cost(u), outputs);
  const speedLimit = { fun, jacobian: hasGradient ? jacobian : undefined, lower: -MOST_SPEED, upper: MOST_SPEED };
  if (limitsSpeed) options.constraints = [speedLimit];
  const start = zeros(HORIZON);
  return { start, pose: () => [cost, options], torque: (u) => u[0], next: (u) => (shift(u, start), start) };
}

/** The same problem as indexed formulas, with the states as variables and the dynamics as constraints. */
export function collocation(state, formula, { limitsSpeed = false, horizon = HORIZON } = {}) {
  const constants = { n: horizon, h: STEP, g: GRAVITY, k: FRICTION, state };
  const terms = `a[i]^2 + ${SPEED_COST}*w[i]^2 + ${TORQUE_COST}*u[i]^2`;
  const dynamics = [
    'w[0] = state[1] + h*(g*sin(state[0]) - k*state[1] + u[0])',
    'a[0] = state[0] + h*w[0]',
    'w[i] = w[i - 1] + h*(g*sin(a[i - 1]) - k*w[i - 1] + u[i]) for i in range(1, n)',
    'a[i] = a[i - 1] + h*w[i] for i in range(1, n)',
  ];
  const bounds = { u: [-MOST_TORQUE, MOST_TORQUE], ...(limitsSpeed && { w: [-MOST_SPEED, MOST_SPEED] }) };
  const cost = formula(`sum(${terms} for i in range(n)) + ${FINAL_COST}*a[n - 1]^2`, { constants });
  const start = { u: zeros(horizon), a: zeros(horizon), w: zeros(horizon) };
  return {
    start,
    pose: () => [cost, { bounds, constraints: [formula(dynamics, { constants })] }],
    changes: { constants: { state } },
    torque: ({ u }) => u[0],
    next: ({ u, a, w }) => (shift(u, start.u), shift(a, start.a), shift(w, start.w), start),
  };
}

/** Each takes the plant's state, and the library's `formula`. */
export const variants = {
  'plain function': (state) => shooting(state),
  'with a gradient': (state) => shooting(state, { hasGradient: true }),
  'plain function, speed limited': (state) => shooting(state, { limitsSpeed: true }),
  'with derivatives, speed limited': (state) => shooting(state, { hasGradient: true, limitsSpeed: true }),
  'indexed formulas, speed limited': (state, formula) => collocation(state, formula, { limitsSpeed: true }),
};

/**
 * A closed loop. Each call of `step` hands `solve` the shifted plan, applies the first torque of its result, and returns
 * that result. The wind is a fixed sequence, with a gust at every fortieth step.
 */
export function closedLoop(makeProblem) {
  const state = [0.4, 0];
  const problem = makeProblem(state);
  let [time, plan] = [0, problem.start];
  function step(solve) {
    const result = solve(plan);
    advance(state, problem.torque(result.x) + 0.3 * Math.sin(0.9 * time) + 0.2 * Math.sin(0.23 * time));
    if (++time % 40 === 0) state[0] += 0.35 * Math.cos(time);
    plan = problem.next(result.x);
    return result;
  }
  return { state, problem, step };
}

/** The calls of the objective and of its derivatives. */
export function callsOf({ evaluations, gradientEvaluations, hessianEvaluations }) {
  return evaluations + gradientEvaluations + hessianEvaluations;
}
