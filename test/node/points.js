const awkward = [NaN, Infinity, -Infinity, -0, 0, 5e-324, 0.1 + 0.2];

/** Lists of arguments, with points of every shape and the numbers that JSON lacks. */
export const argumentLists = [
  ...awkward.map((number) => [number]),
  [awkward],
  [Float64Array.from(awkward)],
  [Object.fromEntries(['__proto__', 'float64', 'record', 'toJSON'].map((name, k) => [name, awkward[k]]))],
  [2.5, [1, -0]],
];
