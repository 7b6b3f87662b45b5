const NUMBER = /-?\d+(?:\.\d+)?(?:e[-+]?\d+)?/g;

/** How near a result must be to a number that is shown as an integer. */
const NEAR = 1e-4;

/**
 * Finds each line `console.log(…); // result`. `shown` lists the results, and in `marked` the kth such line calls
 * `globalThis.show(k, …)` instead.
 */
export function markResults(code) {
  const shown = [];
  const marked = code.replace(
    /console\.log\((.*)\); \/\/ (.*)/g,
    (_, values, result) => `globalThis.show(${shown.push(result) - 1}, ${values});`,
  );
  return { shown, marked };
}

/** Whether the two have the same text, but for spaces and quotes, and the same numbers to the digits shown. */
export function agrees(shown, printed = '') {
  const plain = printed.replace(/\w+Array\(\d+\)/g, '');
  const skeleton = (text) => text.replace(NUMBER, '#').replace(/[\s']/g, '');
  if (skeleton(shown) !== skeleton(plain)) return false;
  const numbers = plain.match(NUMBER);
  return (shown.match(NUMBER) ?? []).every((text, k) => {
    const [, decimals, exponent = 0] = /(?:\.(\d+))?(?:e(.*))?$/.exec(text);
    const allowed = (decimals ? 0.5 * 10 ** -decimals.length : NEAR) * 10 ** exponent;
    return Math.abs(numbers[k] - text) <= allowed;
  });
}
