// What the C drivers share. See harness/measure.js for what one reads and prints.
// A solve allocates and frees its own workspace, as it does in the other languages.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

// `prepare`, if there is one, builds the data. `solve` fills `answer` and returns its length.
typedef struct {
  const char *name;
  void (*prepare)(void);
  int (*solve)(double *answer);
} Job;

static int rows = 1;
static double calls;

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1e3 + time.tv_nsec / 1e6;
}

static void print_answer(const Job *job, double *answer) {
  calls = 0;
  int length = job->solve(answer);
  printf("{\"calls\": %g, \"answer\": [", calls);
  for (int i = 0; i < length; i++) {
    if (i > 0) putchar(',');
    printf(isfinite(answer[i]) ? "%.17g" : "null", answer[i]);
  }
  puts("]}");
}

// The arguments are the name of one of `jobs`, which ends with an empty one, and the number of rows if it has any.
static int serve(int count, char **arguments, const Job *jobs) {
  const Job *job = jobs;
  while (job->name && (count < 2 || strcmp(job->name, arguments[1]))) job++;
  if (!job->name) return fputs("No such job.\n", stderr), 1;
  if (count > 2) rows = atoi(arguments[2]);
  if (job->prepare) job->prepare();
  // There is room for a root in each row, or for the parameters of any fit.
  double *answer = calloc(rows + 32, sizeof(double));
  int repeats = 1;
  do {
    double start = now();
    for (int i = 0; i < repeats; i++) job->solve(answer);
    if (repeats > 0) printf("{\"milliseconds\": %g}\n", (now() - start) / repeats);
    else print_answer(job, answer);
    fflush(stdout);
  } while (scanf("%d", &repeats) == 1);
  return 0;
}
