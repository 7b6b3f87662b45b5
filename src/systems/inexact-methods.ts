// The inexact Newton loop over each of nadir's approximations.
import { anderson, andersonRules } from './approximations/anderson.ts';
import { alphaRules } from './approximations/approximation.ts';
import { broyden1, broyden2, broydenRules } from './approximations/broyden.ts';
import { diagbroyden, excitingmixing, excitingMixingRules, linearmixing } from './approximations/diagonal.ts';
import { krylov, krylovRules } from './approximations/krylov.ts';
import { inexactNewtonMethod as over } from './inexact-newton.ts';

export const krylovMethod = /* @__PURE__ */ over('krylov', krylovRules, krylov);
export const broyden1Method = /* @__PURE__ */ over('broyden1', broydenRules, broyden1);
export const broyden2Method = /* @__PURE__ */ over('broyden2', broydenRules, broyden2);
export const andersonMethod = /* @__PURE__ */ over('anderson', andersonRules, anderson);
export const diagBroydenMethod = /* @__PURE__ */ over('diagbroyden', alphaRules, diagbroyden);
export const linearMixingMethod = /* @__PURE__ */ over('linearmixing', alphaRules, linearmixing);
export const excitingMixingMethod = /* @__PURE__ */ over('excitingmixing', excitingMixingRules, excitingmixing);
