/** Rosenbrock's function after about 5 ms of arithmetic. It is work and not a wait, so threads must truly overlap. */
export default function dearRosenbrock([x, y]) {
  let root = 2;
  for (let i = 0; i < 800_000; i++) root = Math.sqrt(root);
  return root * ((1 - x) ** 2 + 100 * (y - x * x) ** 2);
}
