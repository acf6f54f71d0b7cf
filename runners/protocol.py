"""What passes between an executor and its solver process.

A message travels as a plain tuple: the name of its kind, and its fields. A solver process that runs another revision
of the library could not unpickle a class of this one. So such a process exchanges only numbers, text, containers,
fractions and NumPy arrays, and is never sent the requests that hold a class: ``Make``, ``Run``, ``Export`` and
``Evaluate``.
"""

import contextlib
import os
import pickle
import select
import threading
from collections.abc import Collection
from typing import Any, Literal, NamedTuple, cast

_LENGTH_BYTES = 8
#: In a solver process's environment: the process that may profile it, and the folder from which it must not import.
PROFILED_BY, WORKING_COPY = "_SDIPT_PROFILED_BY", "_SDIPT_WORKING_COPY"

Doing = Literal[
    "starting",
    "making the instance",
    "loading the solver",
    "warming up",
    "preparing",
    "reading the instance",
    "solving",
    "calibrating",
    "verifying",
    "evaluating",
    "waiting",
]


# Requests. The solver process ends its work on each with a ``Reply``.


class Make(NamedTuple):
    """Make the instances of a ``Batch`` for users' solvers. The reply has a ``Made`` or ``None`` for each job."""

    batch: Any


class Run(NamedTuple):
    """Do runs with the installed library. Each is the place of its job in the ``Batch``, and its key."""

    batch: Any
    runs: list[tuple[int, Any]]
    #: The solvers, each with a setting, that have crashed or passed a limit in a warm-up.
    unwarmable: Collection[tuple[str, str]] = ()


class RunRevision(NamedTuple):
    """Do one paced run with a built-in solver of another revision."""

    #: The pickled arguments of ``Tree.from_parents``.
    tree: bytes
    limit: Any
    #: The solver, its parameters as JSON, the problem, and ``budget`` or ``target``.
    solver: tuple[str, str, str, str]


class Load(NamedTuple):
    """Import and compile solvers, given as in ``RunRevision``. The reply is the error, if there is one."""

    solvers: list[tuple[str, str, str, str]]
    own_solvers: dict[str, Any]
    own_problems: dict[str, Any]


class Export(NamedTuple):
    """Make an instance for other processes to solve. The reply is its record, the run's limit and the pickled tree.

    An instance that cannot be sent is ``None`` there.
    """

    instance: Any
    generator: Any
    key: Any
    #: ``arguments`` are those of ``Tree.from_parents``, which every revision takes.
    form: Literal["tree", "arguments", "none"]
    own_problems: dict[str, Any]


class Evaluate(NamedTuple):
    """Verify the fields of another revision's ``Solution``. The reply holds the fields of an ``Answer``."""

    instance: Any
    generator: Any
    key: Any
    solution: dict[str, Any]


class Repeat(NamedTuple):
    """To a paced run that is waiting: time this many more solves together, or with 0 end the run."""

    solves: int


# What the solver process says as it works. ``printed`` is the size of its log at that moment.


class Phase(NamedTuple):
    """What it has been doing since a moment of the monotonic clock. It is sent first, so a crash can be placed."""

    doing: Doing
    since: float
    printed: int = 0
    #: While solving: the memory held at the start, the number of solves, and whether other processes count.
    baseline_bytes: int = 0
    solves: int = 1
    whole_tree: bool = False


class Made(NamedTuple):
    """The instance is ready."""

    n: int
    digest: str
    is_tree: bool = True
    #: For another process: the instance, if it can be sent there, and its runs' limits.
    pickled: bytes | None = None
    limits: dict[Any, Any] | None = None


class Sample(NamedTuple):
    """Some solves have been timed together, and are now verified. The seconds are those of one solve.

    A run's first sample is its first solve.
    """

    wall: float
    cpu: float
    #: The wall time, less the time for which another process had the core.
    own: float
    #: The wall time with the checking of reported answers, which counts towards the limit.
    elapsed: float
    peak_mb: float
    #: Whether it counts among the run's repeats. A first solve does not if it was cold, or if the run is paced.
    is_repeat: bool
    ended: float
    printed: int
    #: The solver's own call, and the most of that which may have gone to reaching the solver.
    solver: float | None
    overhead: float | None


class Answer(NamedTuple):
    """The figures of an answer. Its ``fault`` is what the verifier found, if anything."""

    status: str
    notice: str | None
    #: A user's problem has no distance and no cost. It has no objective where the claim is that no answer exists.
    limit_value: Any
    distance_before: Any
    distance: Any
    reduction: Any
    cost: Any
    bound: float | None
    objective: Any
    sense: Literal["min", "max"]
    work: dict[str, int]
    progress: str | None
    plan: bytes | None
    fault: str | None = None
    #: How many solves in a row returned it, or 0 if it was reported on the way.
    solves: int = 1
    #: For a user's problem: the answer as JSON, and the relative tolerance within which its objective ties.
    answer: str | None = None
    tolerance: float | None = None
    #: The figure that ``bound`` is about, with the sign at which less is better.
    signed: float = 0.0


class Fault(NamedTuple):
    """The run has failed. Its first fault is the one that is stored."""

    status: str
    cause: str
    traceback: str | None = None
    #: The key of ``limits`` that it has passed, if any, and that key's value.
    passed: tuple[str, float] | None = None


class Seen(NamedTuple):
    """The solver has had this run's input before, so the run needs a new process."""


class Remark(NamedTuple):
    """What would explain it if the solve in progress ran out of time."""

    text: str


class Evaluating(NamedTuple):
    """In the middle of a solve, a user's ``evaluate`` has begun or ended its work on a reported answer."""

    begun: bool


class Done(NamedTuple):
    """The run is over."""

    printed: int
    peak_mb: float | None = None
    reference_seconds: float | None = None
    #: Whether its solver has left processes for its next solves, as a pool does.
    keeps_processes: bool = False
    #: Whether its first solve had nothing before it to warm the solver's code.
    cold: bool = False


class Unverified(NamedTuple):
    """Another revision's solution. The executor has it evaluated, and replies with an ``Answer``."""

    solution: dict[str, Any]


class Debugging(NamedTuple):
    """The solver has opened a debugger, so no limit applies any more."""


class Imported(NamedTuple):
    """Modules have been imported from the working copy of a repository. These are their files."""

    files: dict[str, str]


class Kernels(NamedTuple):
    """Numba has compiled or loaded functions in a process that is profiled. Each has an address, a name and a file."""

    functions: list[tuple[int, str, str]]


class Reply(NamedTuple):
    value: Any = None


Message = tuple[Any, ...]
_KINDS: dict[str, Any] = {name: kind for name, kind in vars().items() if hasattr(kind, "_fields")}


def encode(message: Message) -> bytes:
    data = pickle.dumps((type(message).__name__, *message), 5)
    return len(data).to_bytes(_LENGTH_BYTES) + data


def decode(buffer: bytearray) -> list[Message]:
    """Take the whole messages off the front of a buffer."""
    messages, at = [], 0
    while (end := at + _LENGTH_BYTES + int.from_bytes(buffer[at : at + _LENGTH_BYTES])) <= len(buffer):
        messages.append(_rebuild(buffer[at + _LENGTH_BYTES : end]))
        at = end
    del buffer[:at]
    return messages


def _rebuild(data: bytes | bytearray) -> Message:
    fields = pickle.loads(data)
    return cast(Message, tuple.__new__(_KINDS[fields[0]], fields[1:]))


class Channel:
    """The solver process's end. Requests come on a socket, and its own messages go into a pipe.

    The executor does not watch the pipe, because waking for each message would interrupt the solve being timed.
    It reads twenty times a second, and whenever a byte written back on the socket wakes it.
    """

    def __init__(self, requests: int, messages: int) -> None:
        self._requests, self._messages = open(requests, "rb"), messages  # noqa: SIM115
        self._lock = threading.Lock()  # a solver may report from any thread
        os.set_blocking(messages, False)
        for descriptor in (requests, messages):
            os.set_inheritable(descriptor, False)

    def send(self, *messages: Message) -> None:
        data = memoryview(b"".join(map(encode, messages)))
        with self._lock:
            while True:
                with contextlib.suppress(BlockingIOError):
                    if not (data := data[os.write(self._messages, data) :]):
                        return
                self.wake()
                has_room = select.poll()
                has_room.register(self._messages, select.POLLOUT)
                has_room.poll()

    def wake(self) -> None:
        os.write(self._requests.fileno(), b"!")

    def receive(self) -> Message:
        """Wake the executor, and wait for its next message. The process ends if the executor has gone."""
        with contextlib.suppress(ConnectionError):
            self.wake()
            if head := self._requests.read(_LENGTH_BYTES):
                return _rebuild(self._requests.read(int.from_bytes(head)))
        os._exit(0)
