// The problems that more than one driver solves, as in cases/. Include it after serve.h.

static inline double rosenbrock(const double *x) {
  calls++;
  double gap = x[1] - x[0] * x[0];
  return (1 - x[0]) * (1 - x[0]) + 100 * gap * gap;
}

static inline void rosenbrock_gradient(const double *x, double *out) {
  calls++;
  double gap = x[1] - x[0] * x[0];
  out[0] = -2 * (1 - x[0]) - 400 * x[0] * gap;
  out[1] = 200 * gap;
}

static inline void circle(const double *x, double *out) {
  calls++;
  out[0] = x[0] * x[0] + x[1] * x[1] - 4;
  out[1] = x[0] * x[1] - 1;
}

// A model returns its value at x. Unless `slopes` is null, it puts its derivatives there, `stride` apart.
typedef double Model(double x, const double *p, double *slopes, size_t stride);

static double *xs, *ys;

static inline void sample(Model *model, double span, const double *truth) {
  xs = malloc(rows * sizeof(double));
  ys = malloc(rows * sizeof(double));
  for (long i = 0; i < rows; i++) {
    long residue = i * 7919 % 10007;
    xs[i] = span * i / (rows - 1);
    ys[i] = model(xs[i], truth, NULL, 0) + 0.2 * (residue * residue % 10007 / 10007.0 - 0.5);
  }
}

static inline double decay(double x, const double *p, double *slopes, size_t stride) {
  double fall = exp(-p[1] * x);
  if (slopes) {
    slopes[0] = fall;
    slopes[stride] = -p[0] * x * fall;
    slopes[2 * stride] = 1;
  }
  return p[0] * fall + p[2];
}

static inline void sample_decay(void) { sample(decay, 4, (double[]){2.5, 1.3, 0.5}); }
