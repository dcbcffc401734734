"""A worker makes the client's call on its own copy of the model, and stops to serve where the call spreads tasks."""

import logging
import os
import queue
import shutil
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from distributed import WorkerPlugin, get_worker

from haply import _core
from haply.loading import Loadable
from haply.modules import load_module

Serve = Callable[[bytes], bytes]


class Dismissed(Exception):
    """The client's call is over."""


class Files(WorkerPlugin):  # type: ignore[misc]
    """The client's files, laid out below a folder of the worker as they were below the root."""

    def __init__(self, files: dict[Path, bytes]) -> None:
        self._files = files

    def setup(self, worker: Any) -> None:
        self.worker = worker
        self._root = Path(tempfile.mkdtemp(prefix="haply-", dir=worker.local_directory))
        for path, content in self._files.items():
            self.local(path).parent.mkdir(parents=True, exist_ok=True)
            self.local(path).write_bytes(content)
        self.known = {self.local(path) for path in self._files}
        self._files = {}

    def teardown(self, worker: Any) -> None:
        shutil.rmtree(self._root, ignore_errors=True)

    def local(self, path: Path) -> Path:
        return self._root / os.path.normpath(path).lstrip("/")


class Shipment(Files):
    def __init__(
        self, settings: dict[str, Any], steps: list[tuple[str, tuple[Any, ...]]], files: dict[Path, bytes]
    ) -> None:
        super().__init__(files)
        self._settings = settings
        self._steps = steps
        self._model: Loadable | None = None

    def model(self) -> Loadable:
        if self._model is None:
            model = Loadable(**self._settings)
            for step, arguments in self._steps:
                own = [self.local(item) if isinstance(item, Path) else item for item in arguments]
                model.define(*own) if step == "define" else model._load(step, *own)  # type: ignore[arg-type]
            self._model = model
        return self._model


class Job(Files):
    def call(self) -> None:
        raise NotImplementedError

    def setup(self, worker: Any) -> None:
        super().setup(worker)
        self._requests: queue.SimpleQueue[tuple[int, bytes] | None] = queue.SimpleQueue()
        self._results: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._pending: tuple[int, bytes] | None = None
        self._lock = threading.Lock()
        self._is_over = False
        threading.Thread(target=self._run, daemon=True).start()

    def teardown(self, worker: Any) -> None:
        self._requests.put(None)
        super().teardown(worker)

    def serve(self, phase: int, task: bytes) -> bytes | None:
        with self._lock:
            if self._is_over:
                return None
            self._requests.put((phase, task))
            return self._results.get()

    def spread(self, phase: int, tasks: list[bytes], serve: Serve) -> list[bytes]:
        while True:
            self._pending = self._pending or self._requests.get()
            if self._pending is None:
                raise Dismissed
            wanted, task = self._pending
            if wanted > phase:
                return [serve(own) for own in tasks]
            self._pending = None
            self._results.put(serve(task) if wanted == phase else None)

    def _run(self) -> None:
        try:
            self.call()
        except Dismissed:
            pass
        except Exception:
            logging.getLogger("haply").exception("this worker leaves its tasks to the client")
        finally:
            self._is_over = True
            self._results.put(None)


class ModelJob(Job):
    def __init__(self, shipment: str, task: str, options: dict[str, Any], files: dict[Path, bytes]) -> None:
        super().__init__(files)
        self._shipment = shipment
        self._task = task
        self._options = {**options, "files": list(files)}

    def call(self) -> None:
        model = self.worker.plugins[self._shipment].model()
        files = [self.local(path) for path in self._options["files"]]
        with model._alone():
            getattr(model._core, self._task)({**self._options, "files": files, "spread": self.spread})


class CommandJob(Job):
    def __init__(self, words: list[str], folder: Path, files: dict[Path, bytes]) -> None:
        super().__init__(files)
        self._words = words
        self._folder = folder

    def call(self) -> None:
        words = [os.fsencode(self._moved(word)) for word in self._words]
        _core.run_command(words, load_module, lambda *_: self.spread, True)

    def _moved(self, word: str) -> str:
        for start in [0, *(place + 1 for place, letter in enumerate(word) if letter == "=")]:
            if (path := self.local(self._folder / word[start:])) in self.known:
                return word[:start] + str(path)
        return word


def serve_task(job: str, phase: int, task: bytes) -> bytes | None:
    plugin = get_worker().plugins.get(job)
    return plugin.serve(phase, task) if isinstance(plugin, Job) else None
