// The inexact Newton loop over each of nadir's approximations.
import { anderson, andersonRules } from './approximations/anderson.ts';
import { alphaRules } from './approximations/approximation.ts';
import { broyden1, broyden2, broydenRules } from './approximations/broyden.ts';
import { diagbroyden, excitingmixing, excitingMixingRules, linearmixing } from './approximations/diagonal.ts';
import { krylov, krylovRules } from './approximations/krylov.ts';
import { inexactNewtonMethod as over } from './inexact-newton.ts';

export const krylovMethod = over('krylov', krylovRules, krylov);
export const broyden1Method = over('broyden1', broydenRules, broyden1);
export const broyden2Method = over('broyden2', broydenRules, broyden2);
export const andersonMethod = over('anderson', andersonRules, anderson);
export const diagBroydenMethod = over('diagbroyden', alphaRules, diagbroyden);
export const linearMixingMethod = over('linearmixing', alphaRules, linearmixing);
export const excitingMixingMethod = over('excitingmixing', excitingMixingRules, excitingmixing);
