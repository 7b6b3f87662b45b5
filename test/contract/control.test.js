// Every run can be watched, limited, stopped and repeated, under each of the three drivers.
import * as promises from 'nadir/async';
import * as steps from 'nadir/steps';
import { describe, expect, test } from 'vitest';
import { attempt, prepare } from './attempt.js';
import { subjects } from './subjects.js';

/** Replies after a number of turns that differs from call to call, so that overlapping calls end out of order. */
async function unevenly(reply, call) {
  for (let turns = (7 * call) % 5; turns > 0; turns--) await undefined;
  return reply;
}

const asJson = (result) => JSON.parse(JSON.stringify(result));

describe.each(subjects.map((subject) => [subject.title, subject]))('%s', (_, subject) => {
  const { door } = subject;

  /** The answer is a point that was tried, and where no constraint has a say, the best of them but for difference probes. */
  function expectBestPoint({ points, x, costAt }) {
    expect(points).toContainEqual(x);
    if (!door.constraint) expect(costAt(x)).toBeLessThanOrEqual(Math.min(...points.map(costAt)) * (1 + 1e-5));
  }

  test('holds maxEvaluations exactly, and returns the best point', () => {
    const needed = attempt(subject).points.length;
    for (const maxEvaluations of new Set([1, 2, 3, 5, needed >> 2 || 1, needed >> 1, needed - 1])) {
      const outcome = attempt(subject, { options: { maxEvaluations } });
      const { result, points } = outcome;
      expect(result.evaluations).toBe(points.length);
      expect(points.length).toBeLessThanOrEqual(maxEvaluations);
      if (result.success) continue;
      expect(result.status).toBe('max-evaluations');
      expectBestPoint(outcome);
    }
  });

  test('holds maxIterations exactly, and stops when the callback says so', () => {
    const seen = [];
    const { iterations } = attempt(subject, {
      options: { callback: ({ iteration }) => void seen.push(iteration) },
    }).result;
    expect(seen).toEqual(Array.from({ length: iterations }, (_, i) => i + 1));
    expect(attempt(subject, { options: { callback: () => true } }).result).toMatchObject({
      status: 'stopped',
      iterations: 1,
    });
    const limited = attempt(subject, { options: { maxIterations: 1 } }).result;
    expect(limited.iterations).toBe(1);
    if (iterations > 1) expect(limited.status).toBe('max-iterations');
  });

  test('makes no call after the signal or the deadline, and returns the best point', () => {
    const controller = new AbortController();
    const intercept = (reply, call) => (call === 3 && controller.abort(), reply);
    const outcome = attempt(subject, { intercept, options: { signal: controller.signal } });
    expect(outcome.result).toMatchObject({ status: 'stopped', evaluations: 3 });
    expect(outcome.points).toHaveLength(3);
    expectBestPoint(outcome);
    const late = attempt(subject, { options: { maxTimeMs: 0 } });
    expect(late.result).toMatchObject({ status: 'max-time', evaluations: 0 });
    expect(late.points).toEqual([]);
  });

  test('gives one result under all three drivers, whatever the order of replies', async () => {
    const options = { seed: 5, maxEvaluations: 500 };
    const expected = asJson(attempt(subject, { options }).result);
    const overlapping = prepare(subject, {
      api: promises,
      intercept: unevenly,
      options: { ...options, concurrency: 4 },
    });
    expect(asJson(await overlapping.open())).toEqual(expected);
    expect(overlapping.points).toHaveLength(expected.evaluations);

    const iterator = prepare(subject, { api: steps, options }).open();
    let [step, count] = [iterator.next(), 0];
    for (; !step.done; step = iterator.next()) expect(step.value.iteration).toBe(++count);
    expect(asJson(step.value)).toEqual(expected);
    expect(count).toBe(expected.iterations);
  });

  test('can be called from inside its own function', () => {
    const alone = attempt(subject, { asFormula: true }).x;
    function intercept(reply, call) {
      if (call === 2 || call === 5) expect(attempt(subject, { asFormula: true }).x).toEqual(alone);
      return reply;
    }
    expect(attempt(subject, { intercept }).x).toEqual(attempt(subject).x);
    const callback = ({ iteration }) => void (iteration === 1 && attempt(subject, { asFormula: true, start: [1, 1] }));
    expect(attempt(subject, { asFormula: true, options: { callback } }).x).toEqual(alone);
  });
});
