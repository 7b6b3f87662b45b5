#include <nlopt.h>

#include "serve.h"

#include "problems.h"

static int finish(nlopt_opt solver, double *x) {
  double value;
  int size = nlopt_get_dimension(solver);
  nlopt_set_xtol_rel(solver, 1e-6);
  nlopt_optimize(solver, x, &value);
  nlopt_destroy(solver);
  return size;
}

static double valley(unsigned n, const double *x, double *gradient, void *data) {
  if (gradient) rosenbrock_gradient(x, gradient);
  return rosenbrock(x);
}

static int descend_valley(nlopt_algorithm algorithm, double *x) {
  nlopt_opt solver = nlopt_create(algorithm, 2);
  nlopt_set_min_objective(solver, valley, NULL);
  // By default L-BFGS clears megabytes of history before it starts.
  nlopt_set_vector_storage(solver, 10);
  x[0] = -1.2, x[1] = 1;
  return finish(solver, x);
}

static int lbfgs(double *x) { return descend_valley(NLOPT_LD_LBFGS, x); }

static int simplex(double *x) { return descend_valley(NLOPT_LN_NELDERMEAD, x); }

static double objective(unsigned n, const double *x, double *gradient, void *data) {
  double sum = x[0] + x[1] + x[2];
  calls += gradient ? 2 : 1;
  if (gradient) {
    gradient[0] = x[3] * (x[0] + sum);
    gradient[1] = x[0] * x[3];
    gradient[2] = x[0] * x[3] + 1;
    gradient[3] = x[0] * sum;
  }
  return x[0] * x[3] * sum + x[2];
}

static double sphere(unsigned n, const double *x, double *gradient, void *data) {
  for (unsigned j = 0; gradient && j < n; j++) gradient[j] = 2 * x[j];
  return x[0] * x[0] + x[1] * x[1] + x[2] * x[2] + x[3] * x[3] - 40;
}

static double volume(unsigned n, const double *x, double *gradient, void *data) {
  double product = x[0] * x[1] * x[2] * x[3];
  for (unsigned j = 0; gradient && j < n; j++) gradient[j] = -product / x[j];
  return 25 - product;
}

static int hs071(double *x) {
  nlopt_opt solver = nlopt_create(NLOPT_LD_SLSQP, 4);
  nlopt_set_min_objective(solver, objective, NULL);
  nlopt_set_lower_bounds1(solver, 1);
  nlopt_set_upper_bounds1(solver, 5);
  nlopt_add_equality_constraint(solver, sphere, NULL, 1e-6);
  nlopt_add_inequality_constraint(solver, volume, NULL, 1e-6);
  x[0] = 1, x[1] = 5, x[2] = 5, x[3] = 1;
  return finish(solver, x);
}

int main(int count, char **arguments) {
  const Job jobs[] = {{"lbfgs", NULL, lbfgs}, {"simplex", NULL, simplex}, {"hs071", NULL, hs071}, {0}};
  return serve(count, arguments, jobs);
}
