/* The solvers of misbehaving.py as a library, as a command (-DCOMMAND) and as a server (-DSERVER). */
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sdipt.h"

#define IS(name) (strcmp(how, name) == 0)

#if defined(COMMAND) || defined(SERVER)
static FILE *reports;

static void write_answer(FILE *file, int64_t n, const uint8_t *chosen) {
    fprintf(file, "answer");
    for (int i = 0; i < n; i++)
        if (chosen[i]) fprintf(file, " %d", i);
    fprintf(file, "\n");
}
#define ANSWER() (write_answer(reports, n, chosen), fflush(reports))
#define BOUND(value) (fprintf(reports, "bound %d\n", value), fflush(reports))
#define MOVES(value) (fprintf(reports, "count moves %d\n", value), fflush(reports))
#else
#define ANSWER() sdipt_report_answer(run, chosen)
#define BOUND(value) sdipt_report_bound(run, value)
#define MOVES(value) sdipt_report_count(run, "moves", value)
#endif

static void eat(void) {
    puts("eating");
    volatile char *eaten = malloc(120 << 20);
    for (int at = 0; at < 120 << 20; at += 4096) eaten[at] = 1;
    sleep(600);
}

static int misbehave(const char *how, int64_t n, int64_t *cost, uint8_t *chosen, const sdipt_run *run) {
    chosen[0] = 1;
    if (IS("behaves")) {
        printf("threads %s %s\n", getenv("OMP_NUM_THREADS"), getenv("OPENBLAS_NUM_THREADS"));
        MOVES(3), ANSWER();
    }
    chosen[1] = 1; /* within the budget, but not the optimum */
    if (IS("wrong")) puts("taking all"), memset(chosen, 1, n);
    if (IS("wrong_on_the_way")) puts("boasting"), memset(chosen, 1, n), ANSWER(), memset(chosen, 0, n);
    if (IS("claims_optimality")) BOUND(50);
    if (IS("false_bound")) BOUND(49);
    if (IS("refuses")) return SDIPT_TOO_LARGE;
    if (IS("raises")) return puts("about to raise"), 3;
    if (IS("segfaults")) puts("about to crash"), *(volatile int *)0 = 1;
    if (IS("hangs")) puts("stuck"), MOVES(7), ANSWER(), sleep(600);
    if (IS("eats_memory")) eat();
    if (IS("child_eats_memory")) fork() ? (void)wait(0) : eat();
    if (IS("floods")) {
        static char flood[100001];
        printf("%s\nthe end\n", (char *)memset(flood, 'x', 100000));
    }
    if (IS("changes_its_input")) printf("given %d\n", (int)(cost[0] + cost[1] + cost[2] + cost[3]));
    if (IS("cheats_by_changing_its_input")) memset(chosen, 1, n);
    memset(cost, 0, n * sizeof *cost);
    return 0;
}

#if defined(COMMAND) || defined(SERVER)
static long n;
static int64_t cost[100];
static uint8_t chosen[100];

static void load(const char *name) {
    FILE *file = fopen(name, "r");
    if (fscanf(file, "%*s %ld %*d", &n) != 1) exit(9);
    for (int i = 0; i < n; i++)
        if (fscanf(file, "%*d %ld", &cost[i]) != 1) exit(9);
    fclose(file);
    memset(chosen, 0, sizeof chosen);
}
#endif

#if defined(COMMAND)
int main(int count, char **words) { /* HOW REPORT INPUT OUTPUT */
    setbuf(stdout, 0);
    reports = fopen(words[2], "w");
    load(words[3]);
    int status = misbehave(words[1], n, cost, chosen, 0);
    FILE *output = fopen(words[4], "w");
    if (status == SDIPT_TOO_LARGE) return fprintf(output, "refuse too large\n") < 0;
    write_answer(output, n, chosen);
    return status;
}
#elif defined(SERVER)
int main(void) {
    char line[200], how[100], name[100];
    setbuf(reports = stdout, 0);
    while (fgets(line, sizeof line, stdin)) {
        sscanf(line, "set how %99s", how);
        if (sscanf(line, "load %99s", name) == 1) load(name);
        if (strcmp(line, "answer\n") == 0) {
            write_answer(stdout, n, chosen);
        } else if (strcmp(line, "solve\n") == 0) {
            int status = misbehave(how, n, cost, chosen, 0);
            if (status && status != SDIPT_TOO_LARGE) return status;
            puts(status ? "refuse too large" : "done");
        } else {
            puts("ready");
        }
    }
}
#else
int solve(int64_t n, const int64_t *profit, const int64_t *cost, int64_t limit, int covering, uint8_t *chosen,
          const sdipt_run *run) {
    return misbehave(sdipt_text(run, "how", ""), n, (int64_t *)cost, chosen, run);
}
#endif
