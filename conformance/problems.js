import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** Other people's data is not ours to ship: it lies beside the checkout, or where NADIR_PROBLEMS says. */
export const problemsFolder =
  process.env.NADIR_PROBLEMS ?? fileURLToPath(new URL('../../shared/problems', import.meta.url));

export const hasProblems = existsSync(problemsFolder);

/** A file of problems/, or else of the outside folder. */
export function readText(file) {
  const own = new URL(`problems/${file}`, import.meta.url);
  return readFileSync(existsSync(own) ? own : `${problemsFolder}/${file}`, 'utf8');
}

export const readJson = (file) => JSON.parse(readText(file));

/** A CSV file of plain numbers, as a record of columns. */
export function readColumns(file) {
  const [names, ...rows] = readText(file)
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  return Object.fromEntries(names.map((name, j) => [name.trim(), rows.map((row) => Number(row[j]))]));
}

const MATH = `const { ${Object.getOwnPropertyNames(Math).filter((name) => /^[a-z]/.test(name))} } = Math, pi = Math.PI;`;

/**
 * An expression in x1…xn, or a list of them, as a plain function of an array. nadir's own formulas play no part.
 * `extra` names further arguments.
 */
export function plainFunction(expression, ...extra) {
  const body = (Array.isArray(expression) ? `[${expression}]` : expression).replace(
    /\bx(\d+)\b/g,
    (_, i) => `x[${i - 1}]`,
  );
  return new Function(`${MATH} return (x, ${extra}) => ${body};`)();
}

/** The 105 runs of Moré, Garbow and Hillstrom: each problem from x0, 10·x0 and 100·x0, named as SciPy's records are. */
export function mghRuns(factors = [1, 10, 100]) {
  return readJson('mgh.json').problems.flatMap((problem) =>
    factors.map((factor) => ({
      name: `${problem.name}@${factor}`,
      problem,
      x0: problem.x0.map((value) => factor * value),
    })),
  );
}

/** Whether a value reaches the best known one, or that of another local minimum. */
export function reaches(value, { best, alsoLocal = [] }, tolerance) {
  return [best, ...alsoLocal].some((target) => value <= target + tolerance * Math.max(1, Math.abs(target)));
}

/** Whether a result is what a trap calls right. */
export function passesTrap({ right }, { success, x, stderr }) {
  if (right.success === false) return !success;
  if (!success) return right.orFailure === true;
  const isNear = (values, targets, rtol, atol) =>
    targets.every((target, i) => Math.abs([values].flat()[i] - target) <= atol + rtol * Math.abs(target));
  return isNear(x, right.x, right.rtol, right.atol) && (!right.stderr || isNear(stderr, right.stderr, 0.01, 0));
}
