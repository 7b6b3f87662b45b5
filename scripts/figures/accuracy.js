// The tables of docs/accuracy.md, from conformance/scores.json: for each set's title, rows of [label, nadir, SciPy].
import { groupBy, paragraphs, table } from './markdown.js';

/** The measures that most sets take of each method. They become columns, and any other score an item of a list. */
const COLUMNS = [
  ['Solved', /^solved(?: with success,)? of (\d+)$/],
  ['False successes', /^(success claimed when unsolved|false successes)$/],
  ["Evaluations ÷ SciPy's", /^evaluations ÷ SciPy's$/],
];

function parse([given, ours, theirs]) {
  const label = given.replace(/(?<!bad )\bcalls\b/, 'evaluations').replace('no start', 'no initial guess');
  const [, method = '', measure, terms = ''] = /^(?:(.*?): )?(.*?)(, on equal terms)?$/.exec(label);
  const column = COLUMNS.findIndex(([, pattern]) => pattern.test(measure));
  const runs = COLUMNS[0][1].exec(measure)?.[1];
  return { label, method: method + terms, column, runs, text: theirs ? `${ours} (${theirs})` : ours };
}

function section(title, rows) {
  const scores = rows.map(parse);
  const inTable = scores.filter(({ column }) => column >= 0);
  const used = COLUMNS.map((_, j) => j).filter((j) => inTable.some(({ column }) => column === j));
  const usualRuns = inTable.find(({ runs }) => runs)?.runs;
  const cellOf = ({ text = '', runs = usualRuns } = {}) => (runs === usualRuns ? text : `${text} of ${runs}`);
  return paragraphs(
    `### ${title}`,
    table(
      ['Method', ...used.map((j) => (j === 0 ? `Solved of ${usualRuns}` : COLUMNS[j][0]))],
      1,
      [...groupBy(inTable, ({ method }) => method)].map(([method, some]) => [
        method,
        ...used.map((j) => cellOf(some.find(({ column }) => column === j))),
      ]),
    ),
    scores
      .filter(({ column }) => column < 0)
      .map(({ label, text }) => `- ${label}: ${text}`)
      .join('\n'),
  );
}

export const accuracyRegions = (sets) => ({
  scores: paragraphs(...Object.entries(sets).map(([title, rows]) => section(title, rows))),
});
