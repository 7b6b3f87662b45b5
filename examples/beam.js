// The lightest rectangular steel tube for a cantilever that must neither yield, sag nor buckle. Units are SI.
import { minimize } from 'nadir';

const [length, load, elasticity, density] = [2, 5000, 210e9, 7850];

const area = ({ width, height, wall }) => width * height - (width - 2 * wall) * (height - 2 * wall);
const inertia = ({ width, height, wall }) => (width * height ** 3 - (width - 2 * wall) * (height - 2 * wall) ** 3) / 12;

const constraints = [
  { name: 'stress', fun: (tube) => (load * length * tube.height) / 2 / inertia(tube), upper: 160e6 },
  { name: 'deflection', fun: (tube) => (load * length ** 3) / (3 * elasticity * inertia(tube)), upper: 0.008 },
  { name: 'slenderness of the wall', fun: ({ height, wall }) => height / wall, upper: 50 },
];

const { x, value, message, multipliers } = minimize(
  (tube) => density * length * area(tube),
  { width: 0.1, height: 0.1, wall: 0.01 },
  { bounds: { width: [0.05, 0.3], height: [0.05, 0.3], wall: [0.002, 0.02] }, constraints },
);

const millimetres = (metres) => (1000 * metres).toFixed(1);
console.log(
  `${message}\n${millimetres(x.width)} × ${millimetres(x.height)} × ${millimetres(x.wall)} mm, ${value.toFixed(2)} kg`,
);
// A multiplier is the change of the mass with a constraint's limit.
constraints.forEach(({ name, upper }, i) => {
  console.log(`1% more ${name} saves ${Math.abs(0.01 * upper * multipliers[i]).toFixed(3)} kg`);
});
