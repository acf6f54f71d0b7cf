/* The interface between sdipt and a solver in a shared library. It is C99 and C++, and there is nothing to link.
   'sdipt include-dir' prints the folder of this file. docs/languages.md has examples.

   Later versions only add fields at the ends of these structs, so a library need not be built again. */
#ifndef SDIPT_H
#define SDIPT_H

#include <stdint.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A solver returns 0 when it has answered, and SDIPT_TOO_LARGE to refuse the instance, which is stored as "skipped".
   Any other value is stored as "crashed". */
#define SDIPT_TOO_LARGE 77

typedef struct sdipt_parameter {
    const char *name;
    const char *text; /* the value as text, whatever its type */
    double number;    /* 1 or 0 for true or false, and 0 for text */
    int64_t integer;  /* the same, cut to a whole number */
} sdipt_parameter;

/* One solve. Use it through the functions below, and only until the solver returns. */
typedef struct sdipt_run {
    int64_t seed;
    int64_t threads;
    int64_t n_parameters;
    const sdipt_parameter *parameters;
    /* `what` is 0 for an answer in `data`, 1 for a bound in `value`, and 2 for a counter that `data` names.
       It is null in a call that is only repeated to be timed. */
    int (*report)(int what, const void *data, int64_t value);
    /* clock_gettime, with which the time of a report is taken out of the solver's. */
    int (*read_clock)(int clock_id, long *seconds_and_nanoseconds);
    int64_t clock_id;
    int64_t *paused_ns;
} sdipt_run;

/* A forest of n nodes, in which parents come before their children. An edge is named by its child. */
typedef struct sdipt_tree {
    int64_t n;
    const int64_t *parent;     /* -1 for a root */
    const int64_t *weight;     /* of the edge above each node; 0 for a root */
    const int64_t *new_weight; /* of that edge once it is upgraded */
    const int64_t *cost;       /* of upgrading that edge, or with `on_nodes` the node */
    int64_t limit;             /* the budget, or with `covering` the distance to reach */
    int covering;
    int on_nodes;              /* whether upgrading a node upgrades the edges to all its children */
    int shortest;              /* 0 to lower the sum of root-leaf distances, 1 to raise the shortest */
    const char *problem;       /* its name, such as "sdipt-ue-h" */
} sdipt_tree;

/* The two signatures. Writing "sdipt_knapsack_solver solve;" above your function makes the compiler check it.
   `chosen` starts as n zeros: set chosen[i] to 1 for each item, edge or node that is taken. */
typedef int sdipt_knapsack_solver(int64_t n, const int64_t *profit, const int64_t *cost, int64_t limit, int covering,
                                  uint8_t *chosen, const sdipt_run *run);
typedef int sdipt_tree_solver(const sdipt_tree *tree, uint8_t *chosen, const sdipt_run *run);

/* Every function accepts a null `run`, so that a program of your own can call the solver too. */

static inline const sdipt_parameter *sdipt_find_parameter(const sdipt_run *run, const char *name) {
    for (int64_t i = 0; run && i < run->n_parameters; i++)
        if (strcmp(run->parameters[i].name, name) == 0) return &run->parameters[i];
    return 0;
}

/* Each gives a parameter of the config entry, or `otherwise` if it is absent or null. */
static inline double sdipt_number(const sdipt_run *run, const char *name, double otherwise) {
    const sdipt_parameter *found = sdipt_find_parameter(run, name);
    return found ? found->number : otherwise;
}

static inline int64_t sdipt_integer(const sdipt_run *run, const char *name, int64_t otherwise) {
    const sdipt_parameter *found = sdipt_find_parameter(run, name);
    return found ? found->integer : otherwise;
}

static inline const char *sdipt_text(const sdipt_run *run, const char *name, const char *otherwise) {
    const sdipt_parameter *found = sdipt_find_parameter(run, name);
    return found ? found->text : otherwise;
}

/* A seed from 0 to 2^31 - 1. Each trial has another. */
static inline int64_t sdipt_seed(const sdipt_run *run) { return run ? run->seed : 0; }

/* The number of cores that the solver may use, which is limits.threads. */
static inline int sdipt_threads(const sdipt_run *run) { return run ? (int)run->threads : 1; }

static inline int sdipt_report(const sdipt_run *run, int what, const void *data, int64_t value) {
    long before[2], after[2];
    if (!run || !run->report) return 0;
    run->read_clock((int)run->clock_id, before);
    int failed = run->report(what, data, value);
    run->read_clock((int)run->clock_id, after);
    __atomic_fetch_add(run->paused_ns, (after[0] - before[0]) * 1000000000 + after[1] - before[1], __ATOMIC_RELAXED);
    return failed;
}

/* Any thread may call these three. Each returns 0, or 1 if the report has failed the run, so the solver may as well
   return. A report takes microseconds at least, so keep it out of an inner loop. */

/* Give a better answer, as n flags. It is verified at once, and is kept if the solve is cut off. */
static inline int sdipt_report_answer(const sdipt_run *run, const uint8_t *chosen) {
    return sdipt_report(run, 0, chosen, 0);
}

/* Give a value that no answer can beat: a profit for packing, a cost for covering, or for a tree under a budget a
   distance. An answer that meets its bound is stored as "optimal". */
static inline int sdipt_report_bound(const sdipt_run *run, int64_t bound) { return sdipt_report(run, 1, 0, bound); }

/* Set a counter, such as "nodes", to a value from 0 to 2^57. Its last value is stored. */
static inline int sdipt_report_count(const sdipt_run *run, const char *name, int64_t value) {
    return sdipt_report(run, 2, name, value);
}

#ifdef __cplusplus
}
#endif
#endif
