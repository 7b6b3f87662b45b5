#include <cminpack.h>

#include "serve.h"

#include "problems.h"

// The default of SciPy's fsolve and curve_fit, which run the same algorithms.
#define TOLERANCE 1.49012e-8

static int circle_callback(void *data, int n, const double *x, double *out, int flag) { return circle(x, out), 0; }

static int solve_circle(double *x) {
  double residuals[2], work[19];
  x[0] = 2, x[1] = 0;
  hybrd1(circle_callback, NULL, 2, x, residuals, TOLERANCE, work, 19);
  return 2;
}

static inline double peaks(double x, const double *p, double *slopes, size_t stride) {
  double sum = 0;
  for (int k = 0; k < 24; k += 3) {
    double z = (x - p[k + 1]) / p[k + 2], bell = exp(-0.5 * z * z);
    sum += p[k] * bell;
    if (!slopes) continue;
    slopes[k * stride] = bell;
    slopes[(k + 1) * stride] = p[k] / p[k + 2] * z * bell;
    slopes[(k + 2) * stride] = z * slopes[(k + 1) * stride];
  }
  return sum;
}

static void true_peaks(double *p) {
  for (int k = 0; k < 8; k++) p[3 * k] = 1 + 0.25 * k, p[3 * k + 1] = 5 + 10 * k, p[3 * k + 2] = 1.5 + 0.1 * k;
}

static void sample_peaks(void) {
  double truth[24];
  true_peaks(truth);
  sample(peaks, 80, truth);
}

// One pass over the rows: for the Jacobian if `flag` is 2, and otherwise for the residuals.
static inline int sweep(Model *model, const double *p, double *residuals, double *jacobian, int flag) {
  calls++;
  if (flag == 2) {
    for (int i = 0; i < rows; i++) model(xs[i], p, jacobian + i, rows);
  } else {
    for (int i = 0; i < rows; i++) residuals[i] = model(xs[i], p, NULL, 0) - ys[i];
  }
  return 0;
}

static int sweep_decay(void *data, int m, int n, const double *p, double *out, double *jacobian, int lead, int flag) {
  return sweep(decay, p, out, jacobian, flag);
}

static int sweep_peaks(void *data, int m, int n, const double *p, double *out, double *jacobian, int lead, int flag) {
  return sweep(peaks, p, out, jacobian, flag);
}

static int decay_residuals(void *data, int m, int n, const double *p, double *out, int flag) {
  return sweep(decay, p, out, NULL, 1);
}

// Fits n parameters with the Jacobian of `exact`, or by differences of `plain` where that is null.
static int fit(cminpack_funcder_mn exact, cminpack_func_mn plain, int n, double *p) {
  int pivots[n], entries = rows * n, spare = 5 * n + rows;
  double *residuals = malloc((rows + entries + spare) * sizeof(double)), *work = residuals + rows;
  if (exact) lmder1(exact, NULL, rows, n, p, residuals, work, rows, TOLERANCE, pivots, work + entries, spare);
  else lmdif1(plain, NULL, rows, n, p, residuals, TOLERANCE, pivots, work, entries + spare);
  free(residuals);
  return n;
}

static int fit_decay(double *p) {
  p[0] = 1, p[1] = 1, p[2] = 0;
  return fit(sweep_decay, NULL, 3, p);
}

static int fit_decay_by_differences(double *p) {
  p[0] = 1, p[1] = 1, p[2] = 0;
  return fit(NULL, decay_residuals, 3, p);
}

static int fit_peaks(double *p) {
  true_peaks(p);
  for (int k = 0; k < 24; k += 3) p[k] *= 0.8, p[k + 1] += 0.5, p[k + 2] *= 1.2;
  return fit(sweep_peaks, NULL, 24, p);
}

int main(int count, char **arguments) {
  const Job jobs[] = {
      {"circle", NULL, solve_circle},
      {"decay", sample_decay, fit_decay},
      {"decay-differences", sample_decay, fit_decay_by_differences},
      {"peaks", sample_peaks, fit_peaks},
      {0},
  };
  return serve(count, arguments, jobs);
}
