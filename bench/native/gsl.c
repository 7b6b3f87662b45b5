#define HAVE_INLINE
#include <gsl/gsl_multifit_nlinear.h>
#include <gsl/gsl_multimin.h>
#include <gsl/gsl_multiroots.h>
#include <gsl/gsl_roots.h>

#include "serve.h"

#include "problems.h"

static int copy_out(const gsl_vector *x, double *answer) {
  memcpy(answer, x->data, x->size * sizeof(double));
  return x->size;
}

static double find_root(gsl_root_fsolver *solver, gsl_function *f, double lower, double upper) {
  gsl_root_fsolver_set(solver, f, lower, upper);
  while (!gsl_root_fsolver_iterate(solver) && solver->x_upper - solver->x_lower > 2e-12) continue;
  return solver->root;
}

static double cosine(double x, void *data) { return calls++, cos(x) - x; }

static int solve_cosine(double *answer) {
  gsl_root_fsolver *solver = gsl_root_fsolver_alloc(gsl_root_fsolver_brent);
  *answer = find_root(solver, &(gsl_function){cosine, NULL}, 0, 1);
  gsl_root_fsolver_free(solver);
  return 1;
}

typedef struct {
  double eccentricity, anomaly;
} Orbit;

static Orbit *orbits;

static void spread_orbits(void) {
  orbits = malloc(rows * sizeof(Orbit));
  for (int i = 0; i < rows; i++) {
    orbits[i] = (Orbit){fmod((i + 1) * 0.7548776662466927, 1) * 0.9, fmod((i + 1) * 0.5698402909980532, 1) * M_PI};
  }
}

static double kepler(double E, void *data) {
  const Orbit *orbit = data;
  return calls++, E - orbit->eccentricity * sin(E) - orbit->anomaly;
}

static int solve_orbits(double *answer) {
  gsl_root_fsolver *solver = gsl_root_fsolver_alloc(gsl_root_fsolver_brent);
  for (int i = 0; i < rows; i++) answer[i] = find_root(solver, &(gsl_function){kepler, orbits + i}, 0, M_PI);
  gsl_root_fsolver_free(solver);
  calls /= rows;
  return rows;
}

static double value(const gsl_vector *x, void *data) { return rosenbrock(x->data); }

static void gradient(const gsl_vector *x, void *data, gsl_vector *out) { rosenbrock_gradient(x->data, out->data); }

static void both(const gsl_vector *x, void *data, double *f, gsl_vector *out) {
  *f = value(x, data);
  gradient(x, data, out);
}

static int bfgs(double *answer) {
  gsl_vector_view start = gsl_vector_view_array((double[]){-1.2, 1}, 2);
  gsl_multimin_function_fdf f = {value, gradient, both, 2, NULL};
  gsl_multimin_fdfminimizer *solver = gsl_multimin_fdfminimizer_alloc(gsl_multimin_fdfminimizer_vector_bfgs2, 2);
  gsl_multimin_fdfminimizer_set(solver, &f, &start.vector, 0.1, 0.1);
  while (!gsl_multimin_fdfminimizer_iterate(solver) && gsl_multimin_test_gradient(solver->gradient, 1e-5)) continue;
  copy_out(solver->x, answer);
  gsl_multimin_fdfminimizer_free(solver);
  return 2;
}

static int simplex(double *answer) {
  gsl_vector_view start = gsl_vector_view_array((double[]){-1.2, 1}, 2);
  // SciPy's first simplex.
  gsl_vector_view steps = gsl_vector_view_array((double[]){-0.06, 0.05}, 2);
  gsl_multimin_function f = {value, 2, NULL};
  gsl_multimin_fminimizer *solver = gsl_multimin_fminimizer_alloc(gsl_multimin_fminimizer_nmsimplex2, 2);
  gsl_multimin_fminimizer_set(solver, &f, &start.vector, &steps.vector);
  while (!gsl_multimin_fminimizer_iterate(solver) && solver->size > 1e-6) continue;
  copy_out(solver->x, answer);
  gsl_multimin_fminimizer_free(solver);
  return 2;
}

static int circle_callback(const gsl_vector *x, void *data, gsl_vector *out) { return circle(x->data, out->data), 0; }

static int solve_circle(double *answer) {
  gsl_vector_view start = gsl_vector_view_array((double[]){2, 0}, 2);
  gsl_multiroot_function f = {circle_callback, 2, NULL};
  gsl_multiroot_fsolver *solver = gsl_multiroot_fsolver_alloc(gsl_multiroot_fsolver_hybrids, 2);
  gsl_multiroot_fsolver_set(solver, &f, &start.vector);
  while (!gsl_multiroot_fsolver_iterate(solver) && gsl_multiroot_test_residual(solver->f, 1e-10)) continue;
  copy_out(solver->x, answer);
  gsl_multiroot_fsolver_free(solver);
  return 2;
}

static int residuals(const gsl_vector *p, void *data, gsl_vector *out) {
  for (int i = 0; i < rows; i++) out->data[i] = decay(xs[i], p->data, NULL, 0) - ys[i];
  return calls++, 0;
}

static int jacobian(const gsl_vector *p, void *data, gsl_matrix *out) {
  for (int i = 0; i < rows; i++) decay(xs[i], p->data, out->data + i * out->tda, 1);
  return calls++, 0;
}

static int fit_decay(double *answer) {
  gsl_vector_view start = gsl_vector_view_array((double[]){1, 1, 0}, 3);
  gsl_multifit_nlinear_fdf f = {.f = residuals, .df = jacobian, .n = rows, .p = 3};
  gsl_multifit_nlinear_parameters settings = gsl_multifit_nlinear_default_parameters();
  gsl_multifit_nlinear_workspace *solver = gsl_multifit_nlinear_alloc(gsl_multifit_nlinear_trust, &settings, rows, 3);
  int reason;
  gsl_multifit_nlinear_init(&start.vector, &f, solver);
  gsl_multifit_nlinear_driver(100, 1e-5, 1e-5, 0, NULL, NULL, &reason, solver);
  copy_out(solver->x, answer);
  gsl_multifit_nlinear_free(solver);
  return 3;
}

int main(int count, char **arguments) {
  const Job jobs[] = {
      {"brent", NULL, solve_cosine},
      {"kepler", spread_orbits, solve_orbits},
      {"bfgs", NULL, bfgs},
      {"simplex", NULL, simplex},
      {"circle", NULL, solve_circle},
      {"decay", sample_decay, fit_decay},
      {0},
  };
  return serve(count, arguments, jobs);
}
