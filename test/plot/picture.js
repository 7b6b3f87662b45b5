import { DOMParser } from 'linkedom';
import { expect } from 'vitest';

const numbersIn = (text) => text.match(/-?[\d.]+(e[+-]?\d+)?/g).map(Number);

/** Reads a picture as a person would: the place of a mark is told from the labels of the ticks. */
export function read(svg) {
  expect(svg).not.toMatch(/NaN|Infinity|undefined/);
  const root = new DOMParser().parseFromString(svg, 'image/svg+xml').documentElement;
  const all = (selector, within = root) => [...within.querySelectorAll(selector)];
  const panels = all('.panel');
  const ticks = (name, within) =>
    all(`[aria-label="${name}-axis tick label"] text`, within).map((text) => ({
      value: Number(text.textContent.replaceAll('−', '-')),
      pixel: numbersIn(text.getAttribute('transform'))[name === 'x' ? 0 : 1],
    }));

  /** The places of a mark's dots and vertices in the units of the data, a list for each unbroken piece. */
  function pieces(mark, { panel = 0, logX = false, logY = false } = {}) {
    const [x, y] = [inverse(ticks('x', root), logX), inverse(ticks('y', panels[panel].parentNode), logY)];
    const dots = all(`.${mark} circle`, panels[panel]).map(
      (dot) => `${dot.getAttribute('cx')},${dot.getAttribute('cy')}`,
    );
    const bars = all(`.${mark} line`, panels[panel]).map((bar) =>
      [1, 2].map((end) => `${bar.getAttribute(`x${end}`)},${bar.getAttribute(`y${end}`)}`).join('L'),
    );
    const lines = all(`.${mark} path`, panels[panel]).flatMap(
      (path) => path.getAttribute('d')?.split('M').slice(1) ?? [],
    );
    return [...dots, ...bars, ...lines].map((piece) =>
      piece
        .split('L')
        .map(numbersIn)
        .map(([across, down]) => [x(across), y(down)]),
    );
  }

  return {
    all,
    pieces,
    places: (mark, options) => pieces(mark, options).flat(),
    ticks: (name) => ticks(name, name === 'x' ? root : panels[0].parentNode).map(({ value }) => value),
    texts: all('text').map((text) => text.textContent),
    legend: all('.legend text').map((text) => text.textContent),
  };
}

function inverse(ticks, isLog) {
  const [first, last] = [ticks[0], ticks.at(-1)];
  return (pixel) => {
    const share = (pixel - first.pixel) / (last.pixel - first.pixel);
    return isLog ? first.value * (last.value / first.value) ** share : first.value + share * (last.value - first.value);
  };
}

/** Expects places to be those given, to within what a pixel can show. */
export function expectPlaces(actual, expected, tolerance = 0.02) {
  expect(actual).toHaveLength(expected.length);
  const misses = actual.flatMap((place, i) => place.map((value, j) => Math.abs(value - expected[i][j])));
  expect(Math.max(...misses)).toBeLessThan(tolerance);
}
