import fc from 'fast-check';
import { formula, FormulaError } from 'nadir';
import { describe, expect, test } from 'vitest';
import { listNames, splitRelation } from '../../src/formula/text.ts';

function errorOf(text) {
  try {
    formula(text);
  } catch (error) {
    return error;
  }
}

describe('reading', () => {
  // prettier-ignore
  test.each([
    ['-x^2', -9], ['2^x^2', 512], ['2**-x', 0.125], ['2^-x*4', 0.5], ['-2*-x', 6], ['+x', 3], ['12/x/2', 2],
    ['10 - x - 2', 5], ['1.5e1 + .5 + 2. + 1E-1*10', 18.5], ['x^0', 1], ['(x - 1)^-3', 0.125], ['x^9', 19683],
    ['x + 1 < 5', 1], ['x <= 3', 1], ['x > 3', 0], ['x >= 3', 1], ['x == 3', 1], ['x != 3', 0],
    ['x < 0 ? 1 : x < 5 ? 2 : 3', 2], ['x ? x > 5 ? 1 : 2 : 3', 2], ['x^2 = x + 1', 5], ['cos(pi) + cos(π)', -2],
    ['min(5, x, 4) + max(x, 7)', 10], ['hypot(x, 4, 12)', 13], ['pow(x, 2)', 9], ['ln(x) - log(x)', 0],
    ['4*arctan(1)', Math.PI], ['heaviside(x) + heaviside(x - 3) + heaviside(-x)', 1.5], ['2×x − 1 ≥ 5', 1],
  ])('%s at x = 3 is %d', (text, expected) => {
    expect(formula(text).value({ x: 3 })).toBe(expected);
  });

  test('names are listed in order of first appearance, even those that cancel', () => {
    expect(formula('τ*x₁ + `Time (s)`^0 + 温度 + τ + pi + e').names).toEqual(['τ', 'x₁', 'Time (s)', '温度', 'e']);
  });

  test('a function or a constant may lend its name to a variable', () => {
    expect(formula('max(min, max)').value({ min: 1, max: 2 })).toBe(2);
    expect(formula('2*pi', { variables: ['pi'] }).value([4])).toBe(8);
    expect(formula('`pi`').names).toEqual(['pi']);
  });

  test('__proto__ and constructor are plain names', () => {
    const point = JSON.parse('{ "__proto__": 2, "constructor": 3 }');
    const product = formula('__proto__ * constructor');
    expect(JSON.stringify(product.gradient(point))).toBe('{"__proto__":3,"constructor":2}');
    expect(Object.keys(product.hessian(point))).toEqual(['__proto__', 'constructor']);
    expect(formula('__proto__ * constructor * x', { constants: point }).value({ x: 1 })).toBe(6);
    expect(errorOf('constructor(1)')).toBeInstanceOf(FormulaError);
  });
});

describe('a syntax error', () => {
  // prettier-ignore
  test.each([
    ['2x', 1, '"2*x"'], ['Exp(x)', 0, '"exp"'], ['sqr(x)', 0, '"sqrt"'], ['a(x + 1)', 0, '"a*("'],
    ['sin x', 4, '"sin(x)"'], ['(a)(b)', 3, '")*("'], ['a*(1 + exp(x)', 2, 'never closed'], ['x)', 1, 'closes nothing'],
    ['x +', 3, 'after "+"'], ['* x', 0, 'before "*"'], [' ', 1, 'empty'], ['a = b = c', 6, '"=="'],
    ['x ? 1', 5, '":"'], ['1,5*x', 1, '1.5'], ['0 < x < 1', 6, 'do not chain'], ['log(x, 2)', 0, 'log(x)/log(b)'],
    ['min(x)', 0, 'two or more'], ['2*[x + 1]', 2, 'round brackets'], ['x²', 1, 'x^2'], ['np.exp(x)', 2, 'no prefix'],
    ['`Time', 0, 'back-quote'], ['1e999', 0, 'too large'],
  ])('in %s is at %i and says %s', (text, position, advice) => {
    const error = errorOf(text);
    expect(error).toBeInstanceOf(SyntaxError);
    expect(error).toMatchObject({ name: 'FormulaError', position, reason: expect.stringContaining(advice) });
  });

  test('shows the place, and only what is near it', () => {
    expect(errorOf('1 + 2x').message).toBe('Expected an operator before "x". Did you mean "2*x"?\n  1 + 2x\n       ^');
    expect(errorOf(`${'x + '.repeat(1000)}$${' + x'.repeat(1000)}`).message.length).toBeLessThan(250);
  });

  test('is all that any text can raise', () => {
    const pieces = fc.constantFrom(...'x 1 2e . exp min ( ) , + - * ^ ? : < = `'.split(' '), ' ', '\n', '😀');
    fc.assert(
      fc.property(fc.string({ unit: pieces }), (text) => {
        const error = errorOf(text);
        return !error || (error instanceof FormulaError && error.position <= text.length && !/\n/.test(error.reason));
      }),
      { seed: 1, numRuns: 2000 },
    );
  });

  test.each(['(', '-', 'x^', 'exp(', 'x ? 1 : '])('refuses %s nested too deeply', (opening) => {
    const nest = (depth) => opening.repeat(depth) + 'x' + (opening.endsWith('(') ? ')' : '').repeat(depth);
    expect(errorOf(nest(500))).toBeUndefined();
    expect(errorOf(nest(100_000)).reason).toMatch('at most 500 levels');
  });

  test('refuses a text that is too long', () => {
    expect(errorOf('x+'.repeat(2_000_001)).reason).toMatch('at most 4000000 characters');
    expect(() => formula(Array(5).fill('x'.repeat(1e6)))).toThrow('at most 4000000 characters');
  });
});

describe('bad arguments are named', () => {
  test.each([
    [() => formula(3), 'text must be a string'],
    [() => formula(['x', null]), 'text[1] must be a string'],
    [() => formula([]), 'at least one entry'],
    [() => formula('x', { variable: ['x'] }), 'Did you mean "variables"?'],
    [() => formula('x', { variables: ['x', 'x'] }), '"x" twice'],
    [() => formula('x', { variables: ['x'], constants: { x: 1 } }), 'both variables and constants'],
    [() => formula('k', { constants: { k: '1' } }), 'constants.k must be a number'],
    [() => formula('rate*x').value({ Rate: 1, x: 2 }), 'no value for "rate". Did you mean "Rate"?'],
    [() => formula('e^x').value({ x: 2 }), 'write exp(x)'],
    [() => formula('x*y').value([1, 2]), 'give the initial guess as a record'],
    [() => formula(['x', 'x']).gradient({ x: 1 }), 'a list of 2'],
    [() => formula('x*y').hessianProduct({ x: 1, y: 2 }, [1]), 'direction must have length 2'],
  ])('case %#', (call, message) => expect(call).toThrow(message));
});

describe('for the command line', () => {
  test('a text splits at its relation', () => {
    expect(splitRelation(' log(`a=b`) = x <= 1 ? a : b')).toEqual({
      left: { text: 'log(`a=b`)', offset: 1 },
      relation: '=',
      right: { text: 'x <= 1 ? a : b', offset: 14 },
    });
    expect(splitRelation('x + y ≥ 1')).toMatchObject({ relation: '>=', right: { text: '1', offset: 8 } });
    for (const text of ['x == 1', '(x <= 1)*y', 'x <= 1 ? a : b']) expect(splitRelation(text)).toBeUndefined();
  });

  test('names come with their positions', () => {
    expect(listNames('y = exp(`a b`*pi) + y')).toEqual([
      { name: 'y', position: 0 },
      { name: 'a b', position: 8 },
    ]);
  });
});
