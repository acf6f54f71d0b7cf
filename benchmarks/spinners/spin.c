/* Spins for a known time, and takes nothing: as a library's function, and as a command whose argument is the time. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "sdipt.h"

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1e6 + time.tv_nsec / 1e3;
}

static void spin(double microseconds) {
    for (double start = now(); now() - start < microseconds;) continue;
}

int solve(int64_t n, const int64_t *profit, const int64_t *cost, int64_t limit, int covering, uint8_t *chosen,
          const sdipt_run *run) {
    spin(sdipt_number(run, "microseconds", 0));
    if (sdipt_integer(run, "reports", 0)) sdipt_report_answer(run, chosen), sdipt_report_count(run, "spins", 1);
    return 0;
}

/* A command that also spun with nothing to spend could not be told from one that is slow to start. */
int main(int count, char **words) {
    long long limit;
    if (fscanf(fopen(words[2], "r"), "%*s %*s %lld", &limit) != 1) return 1;
    spin(limit ? atof(words[1]) : 0);
    return !fopen(words[3], "w");
}
