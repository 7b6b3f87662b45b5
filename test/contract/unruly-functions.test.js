// No function, however it behaves, makes a method hang, throw an error of its own or claim a false success.
import * as promises from 'nadir/async';
import { describe, expect, test } from 'vitest';
import { attempt, expectHonest, expectSolved, prepare, toList } from './attempt.js';
import { BOX } from './doors.js';
import { subjects } from './subjects.js';

const mapReply = (reply, change) => (Array.isArray(reply) ? reply.map(change) : change(reply));

/** Every call of a short run; of a long one, the first, the last and a spread of those between. */
function someCalls(total) {
  const stride = Math.ceil(total / (total > 500 ? 1 : 30));
  return Array.from({ length: total }, (_, i) => i + 1).filter(
    (call) => call <= (total > 500 ? 1 : 3) || call % stride === 0 || call === total,
  );
}

/** Between −1 and 1, with no pattern that a solver could follow. */
const jitter = (seed) => (43758.5453 * Math.sin(12.9898 * seed)) % 1;

function freeze(value) {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return;
  Object.values(Object.freeze(value)).forEach(freeze);
}

describe.each(subjects.map((subject) => [subject.title, subject]))('%s', (_, subject) => {
  const { door } = subject;
  const bounds = subject.refusesBounds ? undefined : BOX;
  // These tests solve once for each call. The defaults take them at every change, and the named methods less often.
  const eachCall = { tags: subject.options.method ? ['long'] : [] };

  test.each(door.isScalar ? ['number'] : ['array', 'record', 'typed'])('leaves its inputs unchanged (%s)', (shape) => {
    const { inputs, open } = prepare(subject, { shape, bounds });
    const before = toList(inputs.start);
    freeze(inputs);
    open();
    expect(toList(inputs.start)).toEqual(before);
  });

  test.skipIf(door.isScalar).each(['array', 'record', 'typed'])(
    'is safe when the function changes its argument and reuses its output (%s)',
    (shape) => {
      const buffer = [];
      function intercept(reply, _, argument) {
        for (const key of Object.keys(argument)) argument[key] = NaN;
        return door.isVector ? Object.assign(buffer, reply) : reply;
      }
      expect(attempt(subject, { shape, intercept }).x).toEqual(attempt(subject, { shape }).x);
    },
  );

  test.skipIf(door.isScalar).each(['array', 'record'])('lets the function keep its argument (%s)', (shape) => {
    const kept = [];
    const { points } = attempt(subject, { shape, intercept: (reply, _, argument) => (kept.push(argument), reply) });
    expect(String(kept.map(toList))).toBe(String(points));
  });

  test.each([NaN, Infinity, -Infinity, Number.MAX_VALUE])(
    'is honest when any one call gives %d',
    eachCall,
    (poison) => {
      let successes = 0;
      for (const bad of someCalls(attempt(subject, { bounds }).points.length)) {
        const intercept = (reply, call) => (call === bad ? mapReply(reply, () => poison) : reply);
        const outcome = attempt(subject, { bounds, intercept });
        expectHonest(outcome, 1e-3, `Call ${bad}.`);
        expect(
          outcome.points.find((point) => !point.every(Number.isFinite)),
          `Call ${bad}.`,
        ).toBeUndefined();
        successes += outcome.result.success;
      }
      expect(successes).toBeGreaterThanOrEqual(1);
    },
  );

  test.each([NaN, Infinity])('is honest when every call from some point on gives %d', (poison) => {
    for (const bad of [1, 2, 4, 9]) {
      const intercept = (reply, call) => (call >= bad ? mapReply(reply, () => poison) : reply);
      expectHonest(attempt(subject, { intercept }), 1e-3, `From call ${bad}.`);
    }
  });

  test('works round a region of NaN', () => {
    const outputs = (d, e, size) => door.outputs(d, e, size).map((value) => (d < -0.05 && d > -1.5 ? NaN : value));
    expectSolved(subject, 'region of NaN', attempt(subject, { outputs }));
  });

  test.each([1e-12, 1e-9, 1e-6])('is honest under noise of %d', (level) => {
    const intercept = (reply, call) => mapReply(reply, (value, i = 0) => value + level * jitter(call + i / 7));
    const outcome = attempt(subject, { intercept });
    expectHonest(outcome, 1e-3 + 30 * Math.sqrt(level));
    if (level === 1e-12) expectSolved(subject, 'slight noise', outcome);
  });

  test('is honest when any one call is slightly off', eachCall, () => {
    let successes = 0;
    for (const bad of someCalls(attempt(subject).points.length)) {
      const intercept = (reply, call) => (call === bad ? mapReply(reply, (value) => value - 1e-6) : reply);
      const outcome = attempt(subject, { intercept });
      expectHonest(outcome, 0.03, `Call ${bad}.`);
      successes += outcome.result.success;
    }
    expect(successes).toBeGreaterThanOrEqual(1);
  });

  test("passes the function's own exception through, and works as before afterwards", async () => {
    const before = attempt(subject, { asFormula: true }).x;
    const mine = new SyntaxError('mine');
    const raise = () => {
      throw mine;
    };
    const intercept = (reply, call) => (call === 3 ? raise() : reply);
    await expect(async () => attempt(subject, { intercept })).rejects.toBe(mine);
    await expect(prepare(subject, { api: promises, intercept }).open()).rejects.toBe(mine);
    await expect(async () => attempt(subject, { asFormula: true, options: { callback: raise } })).rejects.toBe(mine);
    expect(attempt(subject, { asFormula: true }).x).toEqual(before);
  });
});
