// Every number that a verdict depends on. A length is a fraction of a variable's size unless it says otherwise.
import { EPSILON } from '../core/numbers.ts';

// Tolerances

/** The default `xtol` of a minimum. Values locate one to √ε at best, and ill-conditioning costs two more digits. */
export const DEFAULT_XTOL = 1e-6;
/**
 * A short step is negligible only if it gains under this times xtol·|f|: a large variable may matter in its last
 * digits.
 */
export const GAIN_PER_XTOL = 0.1;
/** Up to this length a Newton step is close to quadratic, so the error of its gain tells what is left of it. */
export const LONGEST_LAST_STEP = 1e-4;
/** The least fraction of a Newton step that is taken to be left after it. */
export const LEAST_REMAINDER = 0.01;
/** A move this long, ten probes, is progress even where no model predicted it. */
export const LONG_MOVE = 2e-4;
/** The search along a kink goes on to this fraction of xtol, as the value there is only linear in the distance. */
export const KINK_RESOLUTION = 1e-4;
/** A value under this fraction of the curvature is what a move of 1e-9 would cause, and so is as good as zero. */
export const ZERO_VALUE = 1e-18;
/** A prediction is borne out when it is right to this fraction. */
export const MODEL_ERROR = 0.1;
/**
 * Derivatives hold when they predict a probe to this fraction of their terms. Differences are far better, unless
 * misled.
 */
export const SLOPE_ERROR = 1e-3;

// Noise

/** The rounding error of a value, relative to it: a few operations' worth. */
export const ROUNDING = 4 * EPSILON;
/** Smaller numbers are about to lose digits to underflow. */
export const UNDERFLOW = 1e-290;
/** A second difference must exceed rounding by this factor, which leaves room for terms that cancel. */
export const CLEAR_OF_ROUNDING = 1e4;
/**
 * The same for measured noise, which hides no more. A larger factor would take the steps beyond the quadratic region.
 */
export const CLEAR_OF_NOISE = 30;
/** A test of curvature that is so far clear of rounding allows for one in each of this many terms. */
export const FORGIVEN_ROUNDINGS = 100;
/** The samples for an estimate of noise: enough for half of their fourth differences to miss one jump. */
export const NOISE_SAMPLES = 12;
/** The noise is this many standard deviations, so that a lucky value is seldom taken for a gain. */
export const NOISE_DEVIATIONS = 4;

// Scales

/** A variable within this fraction of the distance that it has covered may be zero, and is measured against that. */
export const VANISHING = 1e-3;
/** A variable that has hardly moved is taken to vary over at least this fraction of its magnitude. */
export const LEAST_RANGE = 1e-3;
/** A variable that has grown by this factor may be running away, and so calls for a check. */
export const RUNAWAY = 1e4;
/** After growth by this factor, a success needs a model that resolves every direction. */
export const FAR = 1e3;
/** A descent that goes on to this multiple of the start, or to this value, has no end. Squares overflow soon after. */
export const HORIZON = 1e100;
export const UNBOUNDED_VALUE = -1e280;
/** A point that has grown by this factor is not worth resuming from. */
export const OUT_OF_RANGE = 1e50;

// The quadratic model

/** The first step of a second difference: near ∛ε, which balances truncation and rounding in the slope. */
export const PROBE = 2e-5;
/**
 * Its longest step, as a fraction of the variable's extent. A direction with no curvature by then is followed as a ray.
 */
export const LONGEST_PROBE = 0.1;
/** The most by which a step grows at once. A change that was lost in rounding then stays far below the value. */
export const MOST_GROWTH = 3000;
/**
 * A pivot under this fraction of its diagonal entry has lost too many digits by subtraction, and is measured itself.
 */
export const SMALL_PIVOT = 0.05;
/** The pivot that truncation leaves in a null direction: the square of some tens of probe lengths, with a margin. */
export const CONJUGATION_ERROR = 1e-5;
/** A pivot under this fraction of its diagonal entry is lost in the error of the conjugate direction. */
export const NULL_PIVOT = 1e-12;
/**
 * Where a model is tested, in its own steps. This close, a kink rises twenty times as much as the parabola through it.
 */
export const TEST_DISTANCE = 0.05;
/** Up to this many variables, the whole Hessian costs no more than conjugate gradients do. */
export const FEW_VARIABLES = 30;
/** Beyond this many, no n × n array is formed: its n³ operations would outweigh a limited-memory solve. */
export const MANY_VARIABLES = 400;
/** The residual at which conjugate gradients have found Newton's step, and the most products that they spend on it. */
export const KRYLOV_RESIDUAL = 1e-2;
export const MOST_PRODUCTS = 30;
/**
 * A long run may spend this fraction of its calls on that instead, and the second on the search for negative curvature.
 */
export const SOLVE_SHARE = 0.2;
export const SEARCH_SHARE = 0.05;
/** That search may always take this many products, which is enough where the method has learnt the Hessian well. */
export const FEWEST_PRODUCTS = 6;
/** A product is still accurate over this fraction of a probe, if bounds leave room for no more. */
export const LEAST_ROOM = 1e-3;
/** Beyond this many variables, a dozen products from values cost less than the whole Hessian does from values. */
export const SEVERAL_VARIABLES = 40;
/** A product from values takes a probe that rises by this many times a clear change, to resolve weak directions. */
export const CLEAR_PRODUCT = 100;
/** A quasi-Newton method has seen most of the Hessian after this many steps for each variable. */
export const LEARNING_STEPS = 0.75;
/**
 * Beyond this many variables, a probe along each axis takes too much memory, and products are differences of gradients.
 */
export const MOST_AXES = 2000;

// Rays

/** Within this multiple of the variables' extents, a ray is sampled closely enough not to miss a dip. */
export const NEARBY = 10;
/** A ray that is still flat at this multiple of the variables' extents, and of 1, is flat in any unit in use. */
export const FARTHEST_FLAT = 1e15;
/** An exponential loses its digits between −708 and −745: within this factor of the distance that led there. */
export const UNDERFLOW_SPAN = 1.1;
/** The edge of a flat stretch is found, and then looked at, to this fraction of its distance from the start. */
export const EDGE_PRECISION = 0.01;
/**
 * Just past its edge, an asymptote has risen by less than this fraction of its height. max(0, x)⁴ has risen by 1e-8.
 */
export const FAINT_RISE = 1e-10;
/** Over three decades of distance even a fourth root grows by more than this. A jump or a pole does not. */
export const SUDDEN_GROWTH = 3;

// Resuming

/** A step that is this short, or gains this fraction of the value, calls for a check. */
export const SHORT_STEP = 1e-4;
export const SLIGHT_GAIN = 1e-9;
/** The classical tests of `verify: false`, on the last step and on its gain. */
export const BARE_XTOL = 1e-8;
export const BARE_FTOL = 1e-12;
/** How often the check may find the next point for a method that has stalled, before the method counts as stuck. */
export const MOST_STALLS = 50;
/** A stopping rule of the user's has stopped at a minimum if that is within this distance. */
export const NEAR_MINIMUM = 1e-3;

// Barrier methods

/** The default `ftol` of a barrier method on a large problem, which only ever nears the limits that bind. */
export const BARRIER_FTOL = 1e-10;
/** A slope that Newton's step leaves may gain this many negligible gains over its variable's whole size. */
export const UNEXPLAINED_SLOPE = 100;
/** Curvature under this fraction of the largest derivative is lost in a factorization without pivoting. */
export const LEAST_CURVATURE = 1e-7;

// Least squares

/** At a stall, residuals this close to a right angle with each column are at a stationary point. */
export const STALLED_COSINE = 1e-4;
/** A step that is to remove less than this fraction of the cost is short enough for a true Jacobian to predict. */
export const SHORT_GAIN = 1e-3;
/** A variable or a residual that has fallen to this fraction of its largest size has reached zero. */
export const VANISHED = 1e-11;
/** Columns closer than this to dependent are not told apart by forward differences, whose error is near √ε. */
export const FORWARD_INDEPENDENCE = 1e-6;
/** Columns closer than this to dependent make a valley, in which a stall says little. */
export const NEARLY_DEPENDENT = 1e-3;
/**
 * A derivative says little once its column has shrunk to the first fraction, or the whole variable moves the residuals
 * by the second.
 */
export const WEAK_COLUMN = 1e-5;
export const WEAK_EFFECT = 1e-7;

// Equations

/** The fraction of the first residuals, and of the way made, that may be left when a method stops of its own accord. */
export const LEAST_FALL = 1e-6;
/** The least residual that is asked for, as a fraction of its terms: some dozens of roundings. */
export const LEAST_RESIDUAL = 1e-14;
/**
 * The most that rounding is near a multiple root, and the most that noise may be, as fractions of an equation's terms.
 */
export const RESIDUAL_ROUNDING = 1e-11;
export const RESIDUAL_NOISE = 1e-4;
/** Noise changes a residual by at least its size over this factor, at the first probe that changes it at all. */
export const NOISE_STEP = 8;
/** Terms may cancel along one direction, but hardly along this many. */
export const PROBE_DIRECTIONS = 4;
/** How many unknowns are tested for running away: those that have gone farthest. */
export const MOST_SUSPECTS = 3;
/** An effect is faint at this fraction of what it is at the start: small, but above rounding. */
export const FAINT_EFFECT = 1e-6;
/** Beside a double root, |f| grows by more than this within half as many tolerances. */
export const TOUCH_GROWTH = 32;
