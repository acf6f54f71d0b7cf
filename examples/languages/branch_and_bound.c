/* An exact solver as a library: depth-first branch and bound, with the linear relaxation as its bound. */
#include <stdlib.h>

#include "sdipt.h"

typedef __int128 wide; /* a product of two of the numbers needs 128 bits */
typedef struct {
    int64_t value, size, index;
} item;

static int by_falling_ratio(const void *left, const void *right) {
    const item *a = left, *b = right;
    if (!a->size || !b->size) return !b->size - !a->size;
    wide first = (wide)a->value * b->size, second = (wide)b->value * a->size;
    return (first < second) - (first > second);
}

sdipt_knapsack_solver solve;

int solve(int64_t n, const int64_t *profit, const int64_t *cost, int64_t limit, int covering, uint8_t *chosen,
          const sdipt_run *run) {
    item *items = malloc((n + 1) * sizeof *items);
    int64_t *packed = malloc((n + 1) * sizeof *packed);
    if (!items || !packed) return 1;

    /* To cover, pack what is left out: the most cost, within the profit that can be spared. */
    int64_t room = covering ? -limit : limit;
    for (int64_t i = 0; i < n; i++) {
        items[i] = covering ? (item){cost[i], profit[i], i} : (item){profit[i], cost[i], i};
        room += covering ? profit[i] : 0;
    }
    qsort(items, n, sizeof *items, by_falling_ratio);

    int64_t best = -1, value = 0, depth = 0, next = 0, nodes = 0;
    for (;;) {
        int64_t end = next, left = room, bound = value;
        for (; end < n && items[end].size <= left; end++) left -= items[end].size, bound += items[end].value;
        nodes++;
        if (bound + (end < n ? (wide)left * items[end].value / items[end].size : 0) > best) {
            while (next < end) packed[depth++] = next++;
            room = left, value = bound;
            if (end < n) {
                next++; /* go on without the item that does not fit */
                continue;
            }
            best = value;
            for (int64_t i = 0; i < n; i++) chosen[i] = covering;
            for (int64_t at = 0; at < depth; at++) chosen[items[packed[at]].index] = !covering;
            if (nodes > 100000) sdipt_report_answer(run, chosen); /* the search is long, and may be cut off */
        }
        if (depth == 0) break;
        next = packed[--depth]; /* take the last item out again, and go on without it */
        room += items[next].size, value -= items[next].value, next++;
    }
    sdipt_report_count(run, "nodes", nodes);
    free(items);
    free(packed);
    return 0;
}
