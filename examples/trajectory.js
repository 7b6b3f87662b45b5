// A crane moves a hanging load by 10 m in the least time, and leaves it still. Its acceleration and speed are bounded.
import { line, ruleY, text } from '@observablehq/plot';
import { formula, minimize } from 'nadir';
import { savePicture } from './support/picture.js';

const n = 200;
const constants = { n, gravity: 9.81, rope: 8 };
const read = (source) => formula(source, { constants });

const steps = (value) => Array.from({ length: n + 1 }, (_, i) => value(i / n));
const still = steps(() => 0);
/** Bounds that pin the first and last entries of an array, and keep the others within ±limit. */
const between = (first, last, limit = Infinity) =>
  [-limit, limit].map((side) => steps((t) => (t === 0 ? first : t === 1 ? last : side)));

const { x, message } = minimize(
  // A small price on effort picks the smoothest of the plans that are equally fast.
  read('time + 0.01*time/n*sum(push[i]^2 for i in range(n))'),
  { place: steps((t) => 10 * t), speed: still, angle: still, spin: still, push: still.slice(1), time: 10 },
  {
    bounds: {
      place: between(0, 10),
      speed: between(0, 0, 2),
      angle: between(0, 0),
      spin: between(0, 0),
      push: [-1, 1],
      time: [1, null],
    },
    // The equations of motion, by the midpoint rule.
    constraints: [
      read('place[i + 1] = place[i] + time/n*(speed[i] + speed[i + 1])/2 for i in range(n)'),
      read('speed[i + 1] = speed[i] + time/n*push[i] for i in range(n)'),
      read('angle[i + 1] = angle[i] + time/n*(spin[i] + spin[i + 1])/2 for i in range(n)'),
      read(`spin[i + 1] = spin[i] - time/n/rope*(gravity*sin((angle[i] + angle[i + 1])/2)
              + push[i]*cos((angle[i] + angle[i + 1])/2)) for i in range(n)`),
    ],
  },
);
console.log(`${message}\nThe move takes ${x.time.toFixed(3)} s.`);

const swing = x.angle.map((angle) => constants.rope * Math.sin(angle));
const curves = { 'acceleration (m/s²)': x.push, 'speed (m/s)': x.speed, 'swing of the load (m)': swing };
const points = Object.entries(curves).flatMap(([name, values]) =>
  values.map((y, i) => ({ name, y, t: (x.time * i) / n })),
);
savePicture('trajectory.svg', {
  height: 480,
  x: { label: 'time (s)' },
  y: { label: null, grid: true, domain: [-2, 2.9] },
  fy: { axis: null },
  marks: [
    ruleY([0], { strokeOpacity: 0.3 }),
    line(points, { x: 't', y: 'y', fy: 'name', stroke: 'name' }),
    text(Object.keys(curves), { fy: (name) => name, frameAnchor: 'top-left', dx: 4, fontSize: 12 }),
  ],
});
