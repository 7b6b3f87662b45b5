import type { Command } from 'commander';
import { listModels } from '../models/named-model.ts';
import { print } from './output.ts';

export function addModelList(program: Command): void {
  program
    .command('models')
    .description('List the named models that `nadir fit --model` takes.')
    .option('--json', 'print the list as JSON')
    .action(({ json }: { json?: boolean }) => {
      const models = listModels();
      if (json) return print(JSON.stringify(models));
      const width = Math.max(...models.map(({ name }) => name.length));
      for (const { name, description, text } of models)
        print(`${name.padEnd(width)}  ${description}\n${' '.repeat(width)}    ${text}`);
      print("\nModels may be added and repeated: nadir fit FILE --model '3*gaussian + constant'");
    });
}
