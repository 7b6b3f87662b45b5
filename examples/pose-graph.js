// A robot drives three laps. Its odometry drifts, but it recognizes places from the lap before, which closes the loops.
import { line, text } from '@observablehq/plot';
import { formula, leastSquares } from 'nadir';
import { savePicture } from './support/picture.js';

const [perLap, poses] = [100, 300];
let seed = 7;
const noise = (size) => size * ((2 * (seed = (seed * 48271) % 2147483647)) / 2147483647 - 1);

const truth = Array.from({ length: poses }, (_, i) => {
  const turn = (2 * Math.PI * i) / perLap;
  const radius = 10 + 2 * Math.cos(3 * turn);
  return { x: radius * Math.cos(turn), y: radius * Math.sin(turn), heading: turn + Math.PI / 2 };
});

// Edge k tells where pose to[k] lies as seen from pose from[k].
const edges = { from: [], to: [], ahead: [], aside: [], turn: [] };
function measure(from, to) {
  const [a, b] = [truth[from], truth[to]];
  const [cos, sin] = [Math.cos(a.heading), Math.sin(a.heading)];
  edges.from.push(from);
  edges.to.push(to);
  edges.ahead.push(cos * (b.x - a.x) + sin * (b.y - a.y) + noise(0.05));
  edges.aside.push(cos * (b.y - a.y) - sin * (b.x - a.x) + noise(0.05));
  edges.turn.push(b.heading - a.heading + noise(0.05));
}
for (let i = 1; i < poses; i++) measure(i - 1, i);
for (let i = perLap; i < poses; i += 5) measure(i - perLap, i);

const start = { x: [truth[0].x], y: [truth[0].y], heading: [truth[0].heading] };
for (let k = 0; k < poses - 1; k++) {
  const [cos, sin] = [Math.cos(start.heading[k]), Math.sin(start.heading[k])];
  start.x.push(start.x[k] + cos * edges.ahead[k] - sin * edges.aside[k]);
  start.y.push(start.y[k] + sin * edges.ahead[k] + cos * edges.aside[k]);
  start.heading.push(start.heading[k] + edges.turn[k]);
}

const [east, north] = ['(x[to[k]] - x[from[k]])', '(y[to[k]] - y[from[k]])'];
const twist = 'heading[to[k]] - heading[from[k]] - turn[k]';
const residuals = formula(
  [
    `cos(heading[from[k]])*${east} + sin(heading[from[k]])*${north} - ahead[k]`,
    `cos(heading[from[k]])*${north} - sin(heading[from[k]])*${east} - aside[k]`,
    `atan2(sin(${twist}), cos(${twist}))`,
  ].map((term) => `${term} for k in range(len(from))`),
  { constants: edges },
);
// The edges are all relative, so the first pose anchors the map.
const { x: map, message } = leastSquares(residuals, start, { fixed: ['x[0]', 'y[0]', 'heading[0]'] });

const worst = ({ x, y }) => Math.max(...truth.map((pose, i) => Math.hypot(x[i] - pose.x, y[i] - pose.y))).toFixed(2);
console.log(`${message}\nThe largest error falls from ${worst(start)} m to ${worst(map)} m.`);

const paths = { 'odometry alone': start, 'with closed loops': map };
const points = Object.entries(paths).flatMap(([name, { x, y }]) => x.map((_, i) => ({ name, x: x[i], y: y[i] })));
savePicture('pose-graph.svg', {
  aspectRatio: 1,
  grid: true,
  marginTop: 30,
  x: { label: 'east (m)' },
  y: { label: 'north (m)' },
  fx: { axis: null },
  marks: [
    line(points, { x: 'x', y: 'y', fx: 'name', stroke: 'name', strokeWidth: 1 }),
    text(Object.keys(paths), { fx: (name) => name, frameAnchor: 'top', dy: -14, fontSize: 12 }),
  ],
});
