// The README's figures: a few rows of the two pages, chosen for equal terms, with losses among them.
import { paragraphs, table, times } from './markdown.js';
import { geometricMean, marker, middleOf } from './speed.js';

/** [what it shows, the set's title, the score's label]. `$n` is the nth group of the label's pattern. */
const SCORES = [
  [
    'NIST regression, exact derivatives, tight tolerances: correct digits',
    /^NIST nonlinear/,
    /^formula: digits .*equal terms/,
  ],
  [
    'Moré-Garbow-Hillstrom, BFGS, equal budgets: solved of $1',
    /as minimization/,
    /^bfgs: solved of (\d+), on equal terms/,
  ],
  ['The same: false successes', /as minimization/, /^bfgs: (success claimed|false successes).*equal terms/],
  ['CUTEst, exact derivatives, default options: solved of $1', /^CUTEst/, /^exact: solved with success, of (\d+)/],
  ['The same: false successes', /^CUTEst/, /^exact: false successes/],
  ["The same: evaluations ÷ SciPy's", /^CUTEst/, /^exact: (calls|evaluations) ÷/],
];

/** [what it shows, the case's name, the peer's name]. */
const SPEEDS = [
  ['`brentq`, one root', /^`brentq`/, /^SciPy$/],
  ['BFGS with a gradient, 2 variables', /^BFGS, Rosenbrock, with/, /^SciPy$/],
  ['`curveFit` by formula, a million rows', /by formula, a decay, 1,000,000/, /^SciPy \(given/],
  ['`curveFit` by plain function, a million rows', /by plain function, a decay, 1,000,000/, /^SciPy$/],
  ['Sparse optimal control, 10,000 variables', /hanging chain, 10,000/, /^Ipopt/],
  ['SLSQP with gradients, 4 variables', /^SLSQP.*with gradients/, /^NLopt/],
  ['Dense LU, 512 × 512', /^LU factors/, /^SciPy$/],
  ['The first small fit in a process, with no warm-up', /^The first fit alone/, /^SciPy$/],
];

function scoreRows(sets) {
  // Where a set was run both whole and as a sample, the whole one speaks.
  const titles = Object.keys(sets).sort((a, b) => a.includes('every') - b.includes('every'));
  return SCORES.flatMap(([text, title, label]) => {
    const row = sets[titles.find((each) => title.test(each))]?.find(([each]) => label.test(each));
    return row ? [[text.replace('$1', label.exec(row[0])[1]), row[1], row[2]]] : [];
  });
}

function speedRows(results) {
  const markOf = marker(results);
  const rows = SPEEDS.flatMap(([text, name, peerName]) => {
    const row = results.cases.find((each) => name.test(each.name));
    const peer = row?.peers?.find((each) => peerName.test(each.name) && each.speedUp);
    return peer ? [[text + markOf(row), peer.name, times(peer.speedUp, 2)]] : [];
  });
  const middle = middleOf(results.ladder);
  if (middle.length > 0) {
    const mean = times(geometricMean(middle.map(({ speedUp }) => speedUp)), 2) || 'a run failed';
    rows.unshift([`30 to 300 variables: geometric mean of ${middle.length} runs`, 'SciPy', mean]);
  }
  return rows;
}

export function headlineRegions(results, sets) {
  const speeds = speedRows(results);
  return {
    headline: paragraphs(
      table(['Standard problems', 'nadir', 'SciPy'], 1, scoreRows(sets)),
      table(['Speed after warm-up, to equal accuracy; under 1× is slower', 'Against', 'Speed-up'], 2, speeds),
      speeds.some(([text]) => text.endsWith('†')) && '† Measured on an earlier commit.',
    ),
  };
}
