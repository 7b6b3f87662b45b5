// Time and memory of a fit at ten times the rows. Each size runs in a process of its own, so that its peak is its own.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { curveFit, formula } from 'nadir';

const self = fileURLToPath(import.meta.url);

function measure(rows) {
  const model = formula('a*exp(-b*x) + c');
  const before = process.memoryUsage().rss;
  const [x, y] = [new Float64Array(rows), new Float64Array(rows)];
  for (let i = 0; i < rows; i++) {
    x[i] = (4 * i) / rows;
    y[i] = 2.5 * Math.exp(-1.3 * x[i]) + 0.5 + 0.1 * Math.sin(i * i);
  }
  const time = () => {
    const start = performance.now();
    curveFit(model, x, y, { start: { a: 1, b: 1, c: 0 } });
    return performance.now() - start;
  };
  time();
  const extra = (1024 * process.resourceUsage().maxRSS - before - 3 * 8 * rows) / 1e6;
  return { extra, milliseconds: [time(), time(), time()].sort((a, b) => a - b)[1] };
}

export function notes() {
  const [small, large] = [1e6, 1e7].map((rows) =>
    JSON.parse(execFileSync(process.execPath, [...process.execArgv, self, rows])),
  );
  return [
    `\ncurveFit by formula, 1e7 rows: ${large.milliseconds.toFixed(0)} ms, ${(large.milliseconds / small.milliseconds).toFixed(1)}× the time of 1e6 rows,`,
    `  and ${large.extra.toFixed(0)} MB beyond the data and the residuals (limit 50)`,
  ];
}

if (process.argv[1] === self) console.log(JSON.stringify(measure(Number(process.argv[2]))));
