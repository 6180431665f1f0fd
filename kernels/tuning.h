/* The stepper's tuning constants. None depends on the model. docs/mathematics.md has the formulas
 * in which they stand. */
#ifndef BIRK_KERNELS_TUNING_H
#define BIRK_KERNELS_TUNING_H

/* Newton's error is not estimated again, and adds up over the steps: keep it to this part of the
 * tolerance. */
#define NEWTON_GOAL 0.03
/* A first guess's stiff errors vanish at once, which flatters the rate. None is trusted below this.
 */
#define NEWTON_FASTEST_RATE 0.02
/* Beyond these, a shorter step is cheaper than more iterations, for which all lanes would wait. */
#define NEWTON_SLOWEST_RATE 0.6
#define NEWTON_MOST_ROUNDS 7.0

/* With a constant Jacobian only rounding is left after one iteration: at most this part of it. */
#define AFFINE_RATE 1e-9

/* Fixed steps: take a new Jacobian once the iteration gains less than this factor a round. */
#define FIXED_SLOW_RATE 0.25
#define FIXED_MOST_ROUNDS 30.0
/* New Jacobians for one step. Far from the root, Newton may only halve the distance each time. */
#define FIXED_MOST_MISSES 80.0
/* Relative corrections below this that no longer shrink are the rounding errors of f. */
#define FIXED_NOISE 1e-9
/* So are those that still shrink only slowly after this many new Jacobians. */
#define FIXED_NOISY_MISSES 40.0
/* A state this far below the largest may be nothing but the others' rounding errors. */
#define FIXED_NEGLIGIBLE_STATE 1e-6

/* A slow state's estimate has order s and its error 2s - 1, so it may pass the tolerance by this
 * factor. A stiff state's error is damped by the next step, and counts this much. */
#define ESTIMATE_SLACK 10.0
#define STIFF_WEIGHT 0.5
/* The last term of a Rosenbrock step's dense output counts this much as its error. That matches
 * Radau IIA's estimate with 3 stages, on slow modes and on those that the step skips. */
#define ROSENBROCK_LAST_TERM 0.01
/* Its true error is within rtol of a state while its estimate is within this many times that. */
#define ROSENBROCK_TRUST 300.0
/* Its dense output is tested here in the step, where the error is about half of its largest. */
#define ROSENBROCK_PROBE 0.4
#define ROSENBROCK_PROBE_WEIGHT 2.0
/* Step size changes, as log2 of the factor. */
#define STEP_SAFETY (-0.3)
#define STEP_MOST_GROWTH 3.0
#define STEP_MOST_SHRINKING (-3.3)
#define STEP_AFTER_NEWTON_FAILURE (-1.0)
/* An estimate may be small by chance, so this part of a rise in the allowed step is held back. */
#define STEP_DISTRUST 0.3
/* Past the easy rounds, Newton's iteration limits the step: by this less so much for each round. */
#define STEP_EASY_ROUNDS 3.0
#define STEP_NEWTON_GROWTH 2.7
#define STEP_LOSS_PER_ROUND 0.5
/* A step this much longer than planned may reach the end, and save a sliver of a step. */
#define STEP_STRETCH 1.1
/* The first step's largest share of the interval. Forcing may be at rest at the start. */
#define FIRST_STEP_AUTONOMOUS 1.0
#define FIRST_STEP_FORCED 1e-2
/* Root functions are sampled at even spaces, which must start below a periodic one's period, and
 * never be a round multiple of it. */
#define FIRST_STEP_WITH_ROOTS 1.4142135623730951e-7
/* An input like t exp(-t) may be over long before the run is, and is 0 on both sides. */
#define FIRST_STEP_PULSED 1.4142135623730951e-10

/* Any of the methods follows a mode that grows by this many e-folds a step. */
#define HARMLESS_GROWTH 0.5
/* And none follows this many. */
#define SUDDEN_GROWTH 4.0
/* Rodas5P turns the sign of a mode from h lambda = 2.7. One that two states share then leaves less
 * than this part of mu in a pivot. */
#define LOW_PIVOT 0.62
/* Rounds of inverse iteration, in which such a mode comes to outweigh those that do not grow. */
#define INVERSE_ROUNDS 6
/* Growth that sets in late in a step is looked for if the step is this share of the run. */
#define LONG_STEP 0.02
/* A watched state's estimated error may be this part of its motion: the true error is of about
 * twice the order. The second term lets go where rtol asks for no digit at all. */
#define MOTION_SHARE(rtol) (0.1 * sqrt(rtol) + 1e4 * (rtol) * (rtol) * (rtol))
/* Relative changes that tell nothing. */
#define ROUNDING_NOISE (16 * EPSILON)
/* What they may add up to in a mode that is hardly damped. */
#define GATHERED_NOISE (256 * EPSILON)
/* An error below this share of its tolerance lets the step grow. */
#define LIMITING_ERROR 0.03
/* What must be left of a diagonal entry in its pivot, for the pivot's sign to count. */
#define SURE_PIVOT 1e-12
/* The squared error given to a step that is too long on other grounds than its estimate. */
#define TOO_LONG 1e6
/* An error counts as at most this many tolerances, so that its square is finite. */
#define LARGEST_ERROR 1e6
/* Overshoots of 0 all err to one side, and add up in a conserved total. */
#define OVERSHOOT_WEIGHT 10.0
/* Beside the largest state's move, one this small may be its rounding error. */
#define STRAY_SHARE 1e-12
/* A step may cross a pole if it changes the denominator, or the time, by only this share. */
#define POLE_SHARE 1e-13
/* A step of fewer tolerances than this that crosses one tightens them, until that fades again. */
#define CAUTION_RANGE 1e4
#define CAUTION_RISE 10.0
#define CAUTION_RECOVERY 0.9

/* A component that has sunk is a suspect once it has risen by this factor. */
#define SUSPECT_RISE 20.0
/* It has a source if f keeps SOURCE_SHARE of its size when the suspects shrink by SHRUNK. */
#define SHRUNK 1e-6
#define SOURCE_SHARE 0.1
/* The first rerun multiplies atol by at most this. */
#define FIRST_LOWERING 1e-6

/* The least tolerance: its reciprocal must be finite even with atol = 0 and y = 0. */
#define SMALLEST_TOLERANCE 1e-300

/* A pivot is bad if it has cancelled or grown by this factor. */
#define PIVOT_RANGE 1e9
/* Single precision serves while its rounding errors are amplified by less than this. They then add
 * under 0.002 to Newton's rate. */
#define SINGLE_CONDITION 1e4
/* After two attempts in double precision, only one in so many tries single again. */
#define SINGLE_RETRY_PERIOD 4
/* A linear invariant drifts by a few times this power of two, times rtol and its states' peak. */
#define SINGLE_DRIFT_LOG2 (-30)
/* The scale of a state that is 0 and not expected to move, as a share of its tolerance. */
#define UNKNOWN_SCALE_LOG2 (-30)
/* A float holds all digits of a move of this many scales, and of its smaller terms. */
#define SMALLEST_SINGLE_MOVE 1e-30

/* An adaptive step escapes a chance bad pivot by shrinking; this many are no chance. */
#define MOST_BAD_PIVOTS 3.0

/* Switches this close, relative to the time since the start, count as a stall. */
#define STALL_SHARE 1e-9
/* A sampled function with a pole or a jump may not shrink steps below this share of the interval.
 */
#define SHORTEST_SAMPLED_STEP 1e-10
/* From one sample to the next, a pulse's argument u may change by this share of 1 + |u|. */
#define PULSE_SHARE 0.25
/* Rounds of the searches. The first two narrow a bracket to rounding level. A smooth summit is
 * flat, so the last stops where its values no longer tell two places apart. */
#define BISECTION_ROUNDS 100
#define GRAZE_ROUNDS 72
#define SUMMIT_ROUNDS 36

/* Perturbations are apart by a share of the time that has passed, but by at least the first share
 * of the run, and by at most one of so many even parts. */
#define PERTURBATION_SHARE 0.25
#define FIRST_PERTURBATION 1e-5
#define EVEN_PERTURBATIONS 32
/* So many are drawn, until one crosses no root. */
#define PERTURBATION_DRAWS 4
/* A step that bends by less than this share of its increment is straight but for rounding. */
#define STRAIGHT_STEP 1e-10

/* A run to a steady state gives up at this many times the model's own duration: over a longer one,
 * errors far below atol add up to whole states. For the safeguards it is so many times as long as
 * it has lasted. */
#define LONGEST_SETTLING 1e18
#define SETTLING_SPAN 8.0
/* Steps that it may take however short its moves are. */
#define FREE_SETTLING_STEPS 1000.0
/* A window is calm if each move is at most so many tolerances, and this part of the last one. */
#define QUIET_MOVE 10.0
#define CALMING 0.8
/* The fewest calm windows are enough once each state's move is within this share of its size, so
 * that no growing mode can hide under it, and each sensitivity's within this share of its
 * tolerance. */
#define SETTLED_STATE 1e-13
#define SETTLED_SENSITIVITY 1e-4
#define FEWEST_CALM_WINDOWS 2.0
#define MOST_CALM_WINDOWS 6.0
/* Rounding is taken to limit a window of so many steps, and of so many of the shortest time
 * constants. */
#define CRAWLING_STEPS 200.0
#define CRAWLING_STIFFNESS 1e13
/* A state has relaxed once a window has so many of its own time constants. */
#define RELAXED 30.0
/* Later times at which a model at rest is asked, from this share of the time so far to 1e28 times
 * it. The ratio is no round multiple of any period. */
#define FIRST_LOOK 1e-9
#define LOOKS_AHEAD 86
#define LOOKAHEAD_RATIO 2.718281828459045

/* The cycles of a steady-state dose have settled once each move is within this share of its
 * tolerance. The share grows with a cycle that doubles in length, up to the second number. */
#define SETTLED_CYCLE 1e-5
#define SETTLED_STRETCH 1e-2
#define MOST_CYCLES 10000.0
#define MOST_DOUBLINGS 60.0
/* Over a window of at least so many cycles, jitter stays within so many tolerances, and within this
 * share of what the last cycle's move would have added up to. */
#define JITTER_WINDOW 16.0
#define MOST_JITTER 2.0
#define JITTER_SHARE 0.25
/* A state still grows if its last cycle has this share of the mean cycle's gain. */
#define GROWING_SHARE 0.01

/* The stage equations of a sensitivity are solved to this part of its tolerance, times the root
 * of the number of stages. */
#define SENSITIVITY_GOAL 0.1
/* The states have been held to their estimate already, which is far above the true error. */
#define SENSITIVITY_SLACK 4.0
/* It inherits the states' errors, and so need not be surer than this part of what they cause. */
#define SENSITIVITY_FLOOR 0.1
#define SENSITIVITY_NOISE (1e3 * EPSILON)
/* An entry has sunk once its relative error is this many times rtol. */
#define SUNK_ERROR 30.0
/* What is left of one that would underflow while its state is still, and the least that is
 * resolved. */
#define SENSITIVITY_SEED 1e-280
#define SENSITIVITY_LEAST 1e-270
/* In a fast phase, steps are shorter than this share of their mean, and some state would change by
 * this many times its size in the time that has passed. */
#define FAST_STEP 0.02
#define FAST_SPEED 100.0
/* A sensitivity's instant is moved once that shrinks it by this factor. */
#define FAST_GAIN 10.0
/* After so many misses in a row, the sensitivities' slopes are evaluated afresh. */
#define DOUBTFUL_MISSES 4.0
/* Attempts in a row that may meet an infinite slope, before no shorter one is tried. */
#define MOST_UNDEFINED 8.0
/* In tolerances: what f and the dense output's slope may differ by over a step, and the jump of f
 * over the whole run that counts as none. */
#define SLOPE_SLACK 30.0
#define NO_JUMP 1e-3
/* Solutions of a sensitivity's stages that may be tried, to settle the branches at kinks. */
#define BRANCH_ROUNDS 4
/* An onset is probed at this share of the time, and so many times later. It is singular if f has
 * changed ONSET_BEND times faster by the first. Its jump stays open for a share of the run. */
#define ONSET_PROBE 1e-10
#define ONSET_RATIO 1000.0
#define ONSET_BEND 3.0
#define ONSET_SHARE 0.01
/* In a fast phase, the jump of a switch is opened this many steps before it. */
#define STEPS_AHEAD 20.0

/* An algebraic state that initialisation moves by up to this many tolerances has not jumped. A root
 * function that this takes back gets a slightly larger offset, for rounding. */
#define POLISH_RANGE 30.0
#define OFFSET_MARGIN 1.001
/* An event that moves a root function by this share of its terms has only rounded it anew. A state
 * is nudged by a multiple of the second share, to see what depends on it. */
#define ROUNDING_SHARE (256 * EPSILON)
#define NUDGE 0x1p-30
/* A rebound of fewer tolerances is none. */
#define STOP_SLACK 0.01
/* So short a step moves only the algebraic states. */
#define INITIALISING_STEP 1e-40
#define INITIALISING_MOST_ROUNDS 300.0

#endif
