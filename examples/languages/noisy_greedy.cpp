// A randomised heuristic as a library that takes the tree. It upgrades in the order of a noisy ratio of gain to cost.
#include <algorithm>
#include <numeric>
#include <random>
#include <vector>

#include "sdipt.h"

extern "C" sdipt_tree_solver solve;

int solve(const sdipt_tree *tree, uint8_t *chosen, const sdipt_run *run) {
    // Parents come before their children, so one pass from the end counts the leaves below each edge.
    std::vector<int64_t> leaves(tree->n), gain(tree->n), order(tree->n);
    int64_t distance = 0, spent = 0;
    for (int64_t v = tree->n - 1; v >= 0; v--) {
        if (tree->parent[v] < 0) continue;
        leaves[v] = std::max<int64_t>(leaves[v], 1);
        leaves[tree->parent[v]] += leaves[v];
        distance += leaves[v] * tree->weight[v];
        gain[tree->on_nodes ? tree->parent[v] : v] += leaves[v] * (tree->weight[v] - tree->new_weight[v]);
    }

    std::mt19937_64 random(sdipt_seed(run));
    std::uniform_real_distribution<double> noise(1, 1 + sdipt_number(run, "noise", 0.1));
    std::vector<double> ratio(tree->n);
    for (int64_t v = 0; v < tree->n; v++) ratio[v] = noise(random) * gain[v] / (tree->cost[v] + 1e-9);
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](int64_t a, int64_t b) { return ratio[a] > ratio[b]; });

    for (int64_t v : order) {
        if (gain[v] > 0 && (tree->covering ? distance > tree->limit : tree->cost[v] <= tree->limit - spent)) {
            chosen[v] = 1;
            distance -= gain[v];
            spent += tree->cost[v];
        }
    }
    return 0;
}
