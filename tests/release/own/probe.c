/* A user's library. It has its own copy of the structs of sdipt.h, as one that was built long ago has. */
#include <stdint.h>
#include <stdio.h>

typedef struct { const char *name, *text; double number; int64_t integer; } parameter;
typedef struct {
    int64_t seed, threads, n_parameters;
    const parameter *parameters;
    int (*report)(int, const void *, int64_t);
    int (*read_clock)(int, long *);
    int64_t clock_id, *paused_ns;
} run;
typedef struct {
    int64_t n;
    const int64_t *parent, *weight, *new_weight, *cost;
    int64_t limit;
    int covering, on_nodes, shortest;
    const char *problem;
} forest;

int knapsack(int64_t n, const int64_t *profit, const int64_t *cost, int64_t limit, int covering, uint8_t *chosen,
             const run *r) {
    long now[2];
    printf("saw limit = %ld, covering = %d, seed = %ld, threads = %ld\n", limit, covering, r->seed, r->threads);
    printf("saw clock = %d, paused = %ld\n", r->read_clock(r->clock_id, now), *r->paused_ns);
    for (const parameter *p = r->parameters; p < r->parameters + r->n_parameters; p++)
        printf("saw parameter %s = %s, %g, %ld\n", p->name, p->text, p->number, p->integer);
    for (int i = 0; i < n; i++) printf("saw item %d = %ld %ld\n", i, profit[i], cost[i]), chosen[i] = covering;
    return r->report && (r->report(0, chosen, 0) || r->report(1, 0, covering ? 1 : 999) || r->report(2, "moves", 7));
}

int tree(const forest *t, uint8_t *chosen, const run *r) {
    printf("saw %s = %ld, %d %d %d\n", t->problem, t->limit, t->covering, t->on_nodes, t->shortest);
    for (int v = 0; v < t->n; v++)
        printf("saw node %d = %ld %ld %ld %ld\n", v, t->parent[v], t->weight[v], t->new_weight[v], t->cost[v]);
    return t->covering ? 77 : 0;
}
