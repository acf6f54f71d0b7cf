"""The files, programs and environment variables that a solver's Python code names."""

import ast
import fnmatch
import glob
import os
import re
import shutil
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path

from sdipt.database_files import is_plain_file
from sdipt.runners.planning.tracing.build_inputs import build_inputs
from sdipt.runners.planning.tracing.reached import Reached
from sdipt.runners.planning.tracing.statements import called, chains_in

_WRITE = {"write_text", "write_bytes", "touch", "FileHandler", "basicConfig", "savetxt", "save", "to_csv", "tofile"}
_READ = {"read_text", "read_bytes", "loadtxt", "genfromtxt", "fromfile", "memmap", "CDLL", "LoadLibrary", "dlopen"}
_READ |= {"load_library", "read_csv", "read_json", "read_parquet", "read_table", "read_pickle", "read_excel"}
_READ |= {"listdir", "scandir", "iterdir", "glob", "rglob", "urlopen"}
_READ_IF_NAMED = {"np.load", "numpy.load", "torch.load", "joblib.load", "sqlite3.connect", "os.walk", "sdipt.read"}
_START = {"subprocess.run", "subprocess.call", "subprocess.check_call", "subprocess.check_output", "subprocess.Popen"}
_START |= {"os.system", "os.popen"}
_ON_A_PATH = {"write_text", "write_bytes", "touch", "read_text", "read_bytes", "iterdir"}
_TEMPORARY = {"tempfile", "TemporaryDirectory", "NamedTemporaryFile", "mkdtemp", "mkstemp"}
_NOT_STORED = ("/proc/", "/sys/", "/dev/")
_ENVIRONMENT = ("environ", "environb", "getenv", "expandvars")
_PLACEHOLDER = re.compile(r"%\d*[sd]|\{\w*(:\w*)?\}")
_FILE_NAME = re.compile(r"(?<![\w./~-])[\w./~-]{1,300}\.[A-Za-z]\w{,7}\b")
_MOST_MATCHES, _LONGEST_PATH, _LARGEST_CONFIG = 1000, 1000, 2**16


class DataFiles:
    """A file counts if the code holds its name, unless the code only writes to it, as to a log."""

    def __init__(self, reached: Reached, folders: Sequence[Path]) -> None:
        self._given = reached.texts
        nodes = [node for top in reached.nodes for node in ast.walk(top)]
        self._values: defaultdict[str, list[ast.AST]] = defaultdict(list)
        for name, value in (pair for node in nodes for pair in _assignments(node)):
            self._values[name].append(value)
        calls = [node for node in nodes if isinstance(node, ast.Call)]
        self._reads = [call for call in calls if _access(call) == "read"]
        self._starts = [call for call in calls if ast.unparse(call.func) in _START]
        written = self._texts(part for call in calls if _access(call) == "write" for part in _paths(call))
        written -= self._texts(part for call in self._reads for part in _paths(call))
        every = self._texts(reached.nodes).union(*self._given.values())
        #: Those that are set of the environment variables that it may read.
        self.variables = _variables(every - written) if any(map(_uses_environment, nodes)) else set()
        every |= {os.environ[name] for name in self.variables}
        named = (folder / text for text in every if _may_be_path(text) for folder in folders)
        self._folders = list(dict.fromkeys([*folders, *sorted(path for path in named if os.path.isdir(path))]))
        self.files = self._with_those_named(self._located(every - written))
        self.programs = {Path(found) for call in self._starts for found in self._programs(call)}
        for command in self._texts(part for call in self._starts for part in _paths(call)) - written:
            self.files.update(*(build_inputs(command, folder) for folder in folders))

    def _with_those_named(self, files: Iterable[Path]) -> set[Path]:
        """A small file, such as a config, may name further files."""
        found = list(dict.fromkeys(files))
        for file in found:
            content = file.read_bytes() if file.stat().st_size <= _LARGEST_CONFIG and file.suffix != ".py" else b""
            words = set(_FILE_NAME.findall(content.decode(errors="replace"))) if b"\0" not in content else set()
            paths = (
                Path(os.path.normpath(path)) for path in self._located(words | {str(file.parent / w) for w in words})
            )
            found += [path for path in dict.fromkeys(paths) if path not in found]
        return set(found)

    def unknown_access(self) -> str | None:
        """Give a call that reads a file or starts a program of which nothing is known."""
        for call in [*self._reads, *self._starts]:
            parts = self._with_values(_paths(call))
            texts = self._texts(parts)
            texts |= {os.environ[name] for name in _variables(texts) & self.variables}
            is_passing = any(_TEMPORARY.intersection(chain) for chain in chains_in(parts))
            is_passing |= any(text.startswith(_NOT_STORED) for text in texts)
            if not (is_passing or any(self._located(texts)) or (call in self._starts and any(self._programs(call)))):
                return ast.unparse(call)
        return None

    def _programs(self, call: ast.Call) -> Iterator[str]:
        words = (text.split()[0] for text in self._texts(_paths(call)) if _may_be_path(text) and text.split())
        return filter(None, map(shutil.which, words))

    def _with_values(self, nodes: Iterable[ast.AST]) -> list[ast.AST]:
        """Add whatever is assigned anywhere to a name that these use."""
        found, seen = list(nodes), set[str]()
        for node in found:
            for word in {word for chain in chains_in([node]) for word in chain} - seen:
                seen.add(word)
                found += self._values.get(word, ())
        return found

    def _texts(self, nodes: Iterable[ast.AST]) -> set[str]:
        """Text that is put together from values is given as a pattern."""
        texts: set[str] = set()
        for node in (each for top in self._with_values(nodes) for each in ast.walk(top)):
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                texts |= {node.value, *self._given.get(node.value, ())}  # it may be the key of a parameter
                texts.add(_PLACEHOLDER.sub("*", node.value))
            elif isinstance(node, ast.JoinedStr | ast.BinOp):
                texts.add(_pattern(node))
            elif isinstance(node, ast.Name | ast.Attribute):
                texts |= self._given.get(node.id if isinstance(node, ast.Name) else node.attr, set())
        return texts

    def _located(self, texts: Iterable[str]) -> Iterator[Path]:
        for text in filter(_may_be_path, texts):
            names = {os.path.expanduser(text), text.lstrip("*/")} - {""}
            for path in {os.path.join(folder, name) for name in names for folder in self._folders}:
                is_pattern = "*" in path and os.path.splitext(path)[1][1:].isalnum()
                matches = islice(glob.iglob(path), _MOST_MATCHES) if is_pattern else [path]
                yield from (Path(m) for m in matches if not m.startswith(_NOT_STORED) and is_plain_file(m))


def _may_be_path(text: str) -> bool:
    return 0 < len(text) < _LONGEST_PATH and text.isprintable()


def _assignments(node: ast.AST) -> Iterator[tuple[str, ast.AST]]:
    targets: Sequence[ast.AST | None] = ()
    value: ast.AST | None = None
    if isinstance(node, ast.Assign | ast.AnnAssign):
        targets, value = node.targets if isinstance(node, ast.Assign) else [node.target], node.value
    elif isinstance(node, ast.withitem):
        targets, value = [node.optional_vars], node.context_expr
    elif isinstance(node, ast.For | ast.comprehension):
        targets, value = [node.target], node.iter
    elif isinstance(node, ast.arguments):
        positional = zip(reversed([*node.posonlyargs, *node.args]), reversed(node.defaults), strict=False)
        pairs = [*positional, *zip(node.kwonlyargs, node.kw_defaults, strict=True)]
        yield from ((argument.arg, default) for argument, default in pairs if default)
    if value:
        yield from ((chain[-1], value) for chain in chains_in(filter(None, targets)))


def _access(call: ast.Call) -> str | None:
    if (name := called(call)) == "open":
        words = [*call.args, *(keyword.value for keyword in call.keywords if keyword.arg == "mode")]
        modes = {word.value for word in words if isinstance(word, ast.Constant) and isinstance(word.value, str)}
        writes = any(mode.strip("bt") in ("w", "a", "x") for mode in modes) or "O_WRONLY" in ast.dump(call)
        return "write" if writes else "read"
    return "write" if name in _WRITE else "read" if name in _READ or ast.unparse(call.func) in _READ_IF_NAMED else None


def _paths(call: ast.Call) -> list[ast.AST]:
    """Give the parts of a call that may say where its file is."""
    owner = [call.func.value] if isinstance(call.func, ast.Attribute) else []
    if called(call) in _ON_A_PATH:
        return [*owner]
    return [*owner, *(call.args[:1] or [keyword.value for keyword in call.keywords])]


def _pattern(node: ast.AST) -> str:
    if isinstance(node, ast.JoinedStr):
        return "".join(map(_pattern, node.values))
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add):
        return _pattern(node.left) + _pattern(node.right)
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else "*"


def _uses_environment(node: ast.AST) -> bool:
    return any(getattr(node, field, None) in _ENVIRONMENT for field in ("id", "attr", "name"))


def _variables(texts: Iterable[str]) -> set[str]:
    """A name may pass through any code on its way, so all text counts: a name, a pattern, a prefix or ``$NAME``."""
    names = {name for text in texts for name in (text, *re.findall(r"\$\{?(\w+)", text))}
    patterns = [name + "*" * name.endswith("_") for name in names if re.fullmatch(r"[\w*]*[A-Za-z]{2}[\w*]*", name)]
    return {name for pattern in patterns for name in fnmatch.filter(os.environ, pattern)}
