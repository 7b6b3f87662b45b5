// To maximize f, a global search minimizes −f. `Search` turns the values that it shows back into those of f.
import { isRecord } from '../core/replies.ts';
import { negatedOptions } from '../minimize/maximize.ts';

/** The words of the searches' messages that have a direction. */
const OPPOSITES: Readonly<Record<string, string>> = {
  'nothing lower': 'nothing higher',
  'clearly lower': 'clearly higher',
  'lower point': 'higher point',
  'below their': 'above their',
  'no minimum': 'no maximum',
  'objective falls': 'objective rises',
  'objective decreases': 'objective increases',
  'gave Infinity': 'gave -Infinity',
  'gave -Infinity': 'gave Infinity',
};

/** The options with all that describes f turned to describe −f. */
export function negatedGlobalOptions<Options extends object>(options: Options): Options {
  const { polish, target } = options as { polish?: unknown; target?: number };
  return {
    ...negatedOptions(options),
    ...(isRecord(polish) && 'method' in polish && { polish: negatedOptions(polish) }),
    ...(target !== undefined && { target: -target }),
  };
}

export function oppositeMessage(message: string): string {
  return message.replace(new RegExp(Object.keys(OPPOSITES).join('|'), 'g'), (words) => OPPOSITES[words]);
}
