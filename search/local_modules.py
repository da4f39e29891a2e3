"""Python modules from beside a study file, carried as source so that any worker can import them."""

import ast
import builtins
import linecache
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import decode_source, resolve_name, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple


class Source(NamedTuple):
    path: str
    text: str


Sources = dict[str, Source]  # by module name

_NEVER_LOCAL = sys.stdlib_module_names | {__name__.partition(".")[0], "__main__"}


def collect_sources(module: str, folder: Path, within: str | None = None) -> Sources:
    """The module, if it is in the folder, and all that it imports from there, or from a package."""
    sources: Sources = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        is_wanted = name not in sources and within in (None, name.partition(".")[0])
        path = _find(name, folder) if is_wanted else None
        if path is not None:
            sources[name] = Source(str(path), decode_source(path.read_bytes()))
            parent = name.rpartition(".")[0]
            package = name if path.name == "__init__.py" else parent
            waiting += [parent, *_imports(sources[name], package)]
    for name in list(sources):
        while name := name.rpartition(".")[0]:  # a plain folder is a package too
            sources.setdefault(
                name, Source(str(folder.joinpath(*name.split("."), "__init__.py")), "")
            )
    return sources


def import_from(sources: Sources, module: str) -> ModuleType:
    """Import a module, with `sources` taking the place of any earlier ones."""
    with _importer.serving(sources):
        return import_module(module)


def _import_statement(sources: Sources, *arguments: Any, **options: Any) -> ModuleType:
    """An `import` inside a function may run while another thread's study uses other sources."""
    with _importer.serving(sources):
        return builtins.__import__(*arguments, **options)


def _find(name: str, folder: Path) -> Path | None:
    if not name or name.partition(".")[0] in _NEVER_LOCAL:
        return None
    stem = folder.joinpath(*name.split("."))
    return next((p for p in (stem / "__init__.py", stem.with_suffix(".py")) if p.is_file()), None)


def _imports(source: Source, package: str) -> Iterator[str]:
    """Every name in an import statement that could be a module, also inside functions."""
    for node in ast.walk(ast.parse(source.text, source.path)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and (package or not node.level):
            base = resolve_name("." * node.level + (node.module or ""), package)
            yield from (base, *(f"{base}.{alias.name}" for alias in node.names))


class _Importer(MetaPathFinder, Loader):
    def __init__(self) -> None:
        self.sources: Sources = {}
        self._lock = threading.RLock()
        self._shelved: dict[frozenset[tuple[str, Source]], dict[str, ModuleType]] = {}

    @contextmanager
    def serving(self, sources: Sources) -> Iterator[None]:
        with self._lock:
            if sources != self.sources:
                self._switch(sources)
            if sources and self not in sys.meta_path:
                sys.meta_path.insert(0, self)
            yield

    def _switch(self, sources: Sources) -> None:
        """Shelve the modules in use, so that methods which take turns are each imported once."""
        in_use = {name: sys.modules.pop(name) for name in self.sources if name in sys.modules}
        self._shelved[frozenset(self.sources.items())] = in_use
        for name in sources:
            sys.modules.pop(name, None)
        sys.modules.update(self._shelved.pop(frozenset(sources.items()), {}))
        self.sources = sources

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in self.sources:
            return None
        file = Path(self.sources[name].path)
        folders = [str(file.parent)] if file.name == "__init__.py" else None
        return spec_from_file_location(name, file, loader=self, submodule_search_locations=folders)

    def exec_module(self, module: ModuleType) -> None:
        path, text = self.sources[module.__name__]
        # Tracebacks then show source lines on machines that lack the file.
        linecache.cache[path] = (len(text), None, text.splitlines(keepends=True), path)
        own_import = {"__import__": partial(_import_statement, self.sources)}
        module.__dict__["__builtins__"] = vars(builtins) | own_import
        exec(compile(text, path, "exec"), module.__dict__)


_importer = _Importer()
