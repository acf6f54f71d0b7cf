"""A process that has imported what the commands need, and runs each command in a fork of itself.

That saves seconds of imports for each. This file serves on the socket that is its input. Under the name ``sdipt`` it
hands its arguments, folder, environment and streams to the server.
Tests that signal a driver start the installed command.
"""

import gc
import json
import os
import signal
import socket
import sys
from importlib import import_module

OWN = "cli.app analysis.report.page formats.opening runners.driver.paired.bisection runners.planning.overrides"
OTHERS = "alembic.command scipy.stats sqlalchemy.dialects.sqlite distributed.http.scheduler.prometheus"


def serve(listener):
    gc.disable()
    for name in [f"sdipt.{name}" for name in OWN.split()] + OTHERS.split():
        import_module(name)
    gc.freeze()
    gc.enable()
    while True:
        connection = listener.accept()[0]
        streams = socket.recv_fds(connection, 1, 3)[1]
        request = json.load(connection.makefile())
        if not (pid := os.fork()):
            connection.close()
            listener.close()
            run(streams, *request)
        for stream in streams:
            os.close(stream)
        with connection:
            connection.send(bytes([os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]) % 256]))


def run(streams, words, folder, environment):
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
        os.close(stream)
    os.chdir(folder)
    seed = os.environ["PYTHONHASHSEED"]  # which it has had from its start, so that no command need begin again
    os.environ.clear()
    os.environ.update(environment, PYTHONHASHSEED=seed)
    sys.argv, sys.stdin = words, open(0, closefd=False)  # noqa: SIM115
    sys.stdout, sys.stderr = (open(number, "w", 1, closefd=False) for number in (1, 2))  # noqa: SIM115
    signal.alarm(400)
    sys.exit(import_module("sdipt.cli").main())


def ask():
    with socket.socket(socket.AF_UNIX) as connection:
        connection.connect(f"{sys.argv[0]}.socket")
        socket.send_fds(connection, [b"."], [0, 1, 2])
        connection.sendall(json.dumps([sys.argv, os.getcwd(), dict(os.environ)]).encode())
        connection.shutdown(socket.SHUT_WR)
        sys.exit(connection.recv(1)[0])


if __name__ == "__main__":
    ask() if sys.argv[0].endswith("sdipt") else serve(socket.socket(fileno=os.dup(0)))
