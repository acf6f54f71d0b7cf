"""How HiGHS and CP-SAT are run, for the shortest distance and for the sum: failures, threads and Ctrl-C."""

import ctypes
import os
import random
import signal
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import cache

import highspy
import pytest
from oracles import objective, solve_checked
from ortools.sat.python import cp_model

import sdipt
from sdipt.generators import generate
from sdipt.problems.family import family_named
from sdipt.problems.registry import PROBLEMS, find_solver
from sdipt.problems.solve import run_solver

WHOLE, LINEAR = ["sdipt-ue-h", "mspit-ue-h"], ["sdipt-ue-l1", "mspit-ue-l1"]
COVERING = ["mcsdipt-ue-h", "mcspit-ue-h"]
STATUS = highspy.HighsModelStatus


@cache
def case(problem):
    """A small tree, a limit, and the optimum by sdipt's own solver."""
    tree, definition = generate("random", 40, 1, upper=True), PROBLEMS[problem]
    limit = family_named(definition.family).limit_at(tree, definition, Fraction(1, 5))
    return tree, limit, objective(solve_checked(tree, problem, limit))


def solved(problem, solver, **params):
    tree, limit, _ = case(problem)
    found = solve_checked(tree, problem, limit, solver=solver, **params)
    return found.status, objective(found)


def optimum(problem):
    return "optimal", case(problem)[2]


def reporting(problem, solver, report, posed=None, **params):
    (tree, limit, *_), definition = posed or case(problem), PROBLEMS[problem]
    choose = find_solver(solver, definition).load()
    return run_solver(tree, definition, limit, solver, choose, {"report": report, **params})


def callers_highs(threads):
    """A model of the caller's own, whose optimum is 9."""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", threads)
    a, b, c = (highs.addBinary(obj=profit) for profit in (6, 5, 4))
    highs.addConstr(3 * a + 2 * b + 2 * c <= 4)
    highs.setOptionValue("presolve", "off")
    highs.setMaximize()
    return highs


def callers_optimum(highs):
    assert highs.run() == highspy.HighsStatus.kOk
    return round(highs.getObjectiveValue())


@pytest.fixture(autouse=True)
def new_process_state(monkeypatch):
    monkeypatch.delenv("SDIPT_THREADS", raising=False)
    highspy.Highs.resetGlobalScheduler(True)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, handler)
    highspy.Highs.resetGlobalScheduler(True)


@pytest.mark.parametrize("problem", WHOLE + LINEAR)
def test_highs_gives_the_optimum_after_the_caller_has_used_two_threads(problem):
    assert callers_optimum(callers_highs(2)) == 9
    assert solved(problem, "highs") == optimum(problem)


@pytest.mark.parametrize("problem", WHOLE + LINEAR)
def test_the_caller_can_use_highs_with_two_threads_after_a_solve(problem):
    solved(problem, "highs")
    assert callers_optimum(callers_highs(2)) == 9


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("problem", WHOLE)
def test_highs_solves_within_a_callback_of_the_callers_highs(problem, threads):
    highs, found = callers_highs(threads), set()
    highs.cbMipImprovingSolution.subscribe(lambda _: found.add(solved(problem, "highs")))
    assert (callers_optimum(highs), found) == (9, {optimum(problem)})


@pytest.mark.parametrize("method", ["setOptionValue", "addVars", "addRow", "changeColsCost", "run"])
@pytest.mark.parametrize("problem", WHOLE + LINEAR)
def test_a_failed_call_of_highs_raises(problem, method, monkeypatch):
    monkeypatch.setattr(highspy.Highs, method, lambda *_: highspy.HighsStatus.kError)
    with pytest.raises(RuntimeError, match="HiGHS failed"):
        solved(problem, "highs", time_limit=100)


@pytest.mark.parametrize("problem", WHOLE + LINEAR)
@pytest.mark.parametrize(
    ("status", "whole", "linear"),
    [
        (STATUS.kMemoryLimit, MemoryError, MemoryError),
        (STATUS.kSolveError, RuntimeError, RuntimeError),
        (STATUS.kInfeasible, RuntimeError, sdipt.TooLarge),
        (STATUS.kUnknown, RuntimeError, sdipt.TooLarge),
    ],
)
def test_a_bad_status_of_highs_is_not_taken_for_the_time_limit(problem, status, whole, linear, monkeypatch):
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: status)
    with pytest.raises(linear if problem in LINEAR else whole, match=r"HiGHS .* with the status"):
        solved(problem, "highs", time_limit=100)


@pytest.mark.parametrize("problem", WHOLE)
@pytest.mark.parametrize(
    ("status", "time_limit"), [("INFEASIBLE", 100), ("MODEL_INVALID", 100), ("UNKNOWN", None), ("FEASIBLE", None)]
)
def test_a_bad_status_of_cp_sat_is_not_taken_for_the_time_limit(problem, status, time_limit, monkeypatch):
    solve = cp_model.CpSolver.solve
    monkeypatch.setattr(cp_model.CpSolver, "solve", lambda *given: (solve(*given), getattr(cp_model, status))[1])
    with pytest.raises(RuntimeError, match=f"CP-SAT failed with the status {status}"):
        solved(problem, "cp-sat", time_limit=time_limit)


@pytest.mark.parametrize("solver", ["highs", "cp-sat"])
@pytest.mark.parametrize("problem", WHOLE + COVERING)
def test_the_time_limit_is_no_failure(problem, solver):
    assert solved(problem, solver, time_limit=1e-9)[0] == "feasible"


@pytest.mark.parametrize("threads", ["1", "2"])
@pytest.mark.parametrize("solver", ["highs", "cp-sat"])
@pytest.mark.parametrize("problem", WHOLE)
def test_an_error_in_taking_a_report_reaches_the_caller(problem, solver, threads, monkeypatch):
    def refuse(_):
        raise sdipt.WrongAnswer("refused")

    monkeypatch.setenv("SDIPT_THREADS", threads)
    with pytest.raises(sdipt.WrongAnswer, match="refused"):
        reporting(problem, solver, refuse)


def native_handler():
    """The address of the handler that the system holds for SIGINT, of which ``signal.getsignal`` knows nothing."""
    action = (ctypes.c_void_p * 64)()
    assert ctypes.CDLL(None).sigaction(signal.SIGINT, None, action) == 0
    return action[0]


@pytest.mark.parametrize("in_thread", [False, True])
@pytest.mark.parametrize("problem", WHOLE)
def test_cp_sat_leaves_the_callers_handler_of_ctrl_c(problem, in_thread):
    heard = []
    signal.signal(signal.SIGINT, lambda number, _: heard.append(number))
    before = native_handler()
    with ThreadPoolExecutor(1) as pool:
        found = pool.submit(solved, problem, "cp-sat").result() if in_thread else solved(problem, "cp-sat")
    assert (found, native_handler()) == (optimum(problem), before)
    signal.raise_signal(signal.SIGINT)
    assert heard == [signal.SIGINT]


def ctrl_c_at_first_report():
    presses = [signal.SIGINT]
    return lambda _: presses and os.kill(os.getpid(), presses.pop())


@pytest.mark.parametrize("threads", ["1", "2"])
@pytest.mark.parametrize("problem", WHOLE)
def test_ctrl_c_stops_a_long_search_of_cp_sat(problem, threads, monkeypatch):
    """On this path either problem is a hard subset sum. The time limit only keeps a failing test from hanging."""
    sizes = [0, *random.Random(0).sample(range(2**24, 2**25), 28)]
    path = sdipt.Tree.from_parents(range(-1, 28), sizes, cost=sizes, upper=[2 * size for size in sizes])
    solve, stop, events = cp_model.CpSolver.solve, cp_model.CpSolver.stop_search, []
    monkeypatch.setattr(cp_model.CpSolver, "solve", lambda *given: events.append(solve(*given)) or events[-1])
    monkeypatch.setattr(cp_model.CpSolver, "stop_search", lambda solver: events.append("stop") or stop(solver))
    monkeypatch.setenv("SDIPT_THREADS", threads)
    with pytest.raises(KeyboardInterrupt):
        reporting(problem, "cp-sat", ctrl_c_at_first_report(), (path, sum(sizes) // 2), time_limit=30)
    assert (events[0], events[-1]) == ("stop", cp_model.FEASIBLE)


@pytest.mark.parametrize("problem", WHOLE)
def test_cp_sat_goes_on_after_a_handler_of_ctrl_c_that_does_not_raise(problem):
    heard = []
    signal.signal(signal.SIGINT, lambda number, _: heard.append(number))
    found = reporting(problem, "cp-sat", ctrl_c_at_first_report())
    assert (heard, (found.status, objective(found))) == ([signal.SIGINT], optimum(problem))


@pytest.mark.parametrize("solver", ["highs", "cp-sat"])
@pytest.mark.parametrize("problem", WHOLE + COVERING)
def test_two_threads_give_the_optimum_and_report_allowed_answers(problem, solver, monkeypatch):
    monkeypatch.setenv("SDIPT_THREADS", "2")
    (tree, limit, best), definition, reported = case(problem), PROBLEMS[problem], []
    found = reporting(problem, solver, reported.append)
    on_the_way = list(map(family_named(definition.family).scorer(tree, definition, limit), reported))
    for solution in [*on_the_way, found]:
        sdipt.verify(tree, solution)
    assert (found.status, objective(found)) == ("optimal", best)
    assert best in map(objective, on_the_way)


@pytest.mark.parametrize(("problem", "solver"), [(p, "highs") for p in WHOLE + LINEAR] + [(p, "cp-sat") for p in WHOLE])
def test_each_solve_gives_the_peer_the_number_of_threads_in_the_environment(problem, solver, monkeypatch):
    run, solve, seen = highspy.Highs.run, cp_model.CpSolver.solve, set()
    monkeypatch.setattr(highspy.Highs, "run", lambda highs: seen.add(highs.getOptions().threads) or run(highs))
    monkeypatch.setattr(
        cp_model.CpSolver, "solve", lambda sat, *given: seen.add(sat.parameters.num_workers) or solve(sat, *given)
    )
    assert (solved(problem, solver), seen) == (optimum(problem), {1})
    for threads in (2, 3, 1):
        monkeypatch.setenv("SDIPT_THREADS", str(threads))
        seen.clear()
        assert (solved(problem, solver), seen) == (optimum(problem), {threads})


@pytest.mark.parametrize("text", ["0", "-1", "1.5", "two", ""])
@pytest.mark.parametrize("solver", ["highs", "cp-sat"])
@pytest.mark.parametrize("problem", WHOLE)
def test_a_bad_number_of_threads_is_refused(problem, solver, text, monkeypatch):
    monkeypatch.setenv("SDIPT_THREADS", text)
    with pytest.raises(sdipt.InputError, match=f"SDIPT_THREADS must be a whole number from 1, not '{text}'"):
        solved(problem, solver)
