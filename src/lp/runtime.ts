import type { Highs, InitOptions, Model } from 'highs';
import { wrongType } from '../core/replies.ts';

/** Options under which HiGHS drops or refuses as few coefficients as it can. */
export const WIDEST_RANGE = { small_matrix_value: 1e-12, large_matrix_value: 1e308, infinite_cost: 1e308 };

let wasmLocation: string | undefined;
let loading: Promise<Highs> | undefined;

/**
 * Says where HiGHS's WebAssembly file is served, to be used in place of the copy that a bundler packs.
 * Nothing is fetched until the next `linprog` or `milp`.
 *
 * @example
 * locateHighs('/assets/highs.wasm');
 */
export function locateHighs(wasm: string | URL): void {
  if (typeof wasm !== 'string' && !(wasm instanceof URL)) throw wrongType('wasm', 'a URL or a path', wasm);
  wasmLocation = String(wasm);
  loading = undefined;
}

/** Lends `use` an empty, silent model, and frees it afterwards. The first call loads HiGHS. */
export async function withModel<Outcome>(use: (model: Model, highs: Highs) => Outcome): Promise<Outcome> {
  const attempt = (loading ??= load(wasmLocation));
  try {
    const highs = await attempt;
    // A solve that was ahead of this one may have spoilt it.
    if (loading !== attempt) return await withModel(use);
    const model = highs.createModel();
    try {
      model.options.set('output_flag', false);
      return use(model, highs);
    } finally {
      model.dispose();
    }
  } catch (error) {
    // A trap or a lack of memory leaves the heap in an unknown state, so the next solve starts with a new one.
    if (loading === attempt && !(error instanceof RangeError)) loading = undefined;
    throw error;
  }
}

async function load(wasm: string | undefined): Promise<Highs> {
  try {
    // The package's types describe CommonJS, but an import gets its ES module, whose default is the loader.
    const loader = (await import('highs')).default as unknown as (options: InitOptions) => Promise<Highs>;
    return await loader(wasm === undefined ? {} : { locateFile: () => wasm });
  } catch (error) {
    const place = wasm === undefined ? '' : ` from "${wasm}"`;
    throw new Error(
      `Cannot load HiGHS${place}. Serve the file highs/build/highs.wasm, and give its URL to locateHighs. ${String(error)}`,
      { cause: error },
    );
  }
}
