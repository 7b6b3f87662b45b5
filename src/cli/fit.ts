import type { Command } from 'commander';
import { analyse, deriveQuantity, readTask } from '../table/analysis.ts';
import { fittedRows } from '../table/fitted-rows.ts';
import { addFitFlags, readRequest, repeatCommand, type FitFlags } from './fit-flags.ts';
import { fitAsJson, fitAsText } from './fit-report.ts';
import { commonOptions } from './flags.ts';
import { isSameFile, readBytes } from './input.ts';
import { print, Progress, savePicture, writeOutput, type Finish } from './output.ts';

export function addFit(program: Command, finish: Finish): void {
  const command = program
    .command('fit')
    .description('Fit a model to a table. With no model, rank the named models.')
    .argument('<file>', 'CSV, TSV, space-separated text, JSON or .xlsx; - for standard input')
    .argument('[model]', "RESPONSE = MODEL, such as 'y = a*exp(-b*x)'. Names that are not columns are parameters");
  addFitFlags(command).action(async (file: string, model: string | undefined, flags: FitFlags) =>
    finish(await fit(file, model, flags, command)),
  );
}

async function fit(file: string, text: string | undefined, flags: FitFlags, command: Command): Promise<boolean> {
  const request = readRequest(text, flags);
  if (flags.output !== undefined && (await isSameFile(file, flags.output)))
    throw new RangeError(`--output would overwrite the table "${file}". Give another name.`);

  const analysis = await Progress.during(async (progress) => {
    const task = await readTask(readBytes(file), {
      ...request,
      onProgress: (rows) => progress.show(() => `Reading: ${rows.toLocaleString('en')} rows`),
    });
    progress.show(() => 'Looking for an initial guess');
    return analyse(task, {
      ...commonOptions(flags),
      signal: progress.catchInterrupt(),
      callback: progress.watch,
      onModel: (name) => progress.show(() => `Trying ${name}`),
    });
  });

  const { table, parameters, suggestions, model } = analysis;
  const quantities = (flags.derive ?? []).flatMap((quantity) => deriveQuantity(analysis, quantity));
  const searched = parameters.filter((name) => !request.start.has(name));
  const notes = [...table.notes, ...(suggestions?.notes ?? [])];
  if (searched.length > 0 && request.start.size > 0)
    notes.push(`Searched for an initial guess for ${searched.join(', ')}.`);
  for (const note of notes) process.stderr.write(`Note: ${note}\n`);
  const again =
    suggestions && repeatCommand(command, file, { model: model.name, x: table.predictor, y: table.response });
  print((flags.json ? fitAsJson : fitAsText)(analysis, quantities, again));

  if (flags.output !== undefined) {
    await writeOutput(flags.output, fittedRows(analysis));
    process.stderr.write(`Wrote the rows to ${flags.output}\n`);
  }
  const { logX, logY } = flags;
  await savePicture(flags.plot, ({ drawAnalysis }) => drawAnalysis(analysis, { title: analysis.heading, logX, logY }));
  return analysis.success;
}
