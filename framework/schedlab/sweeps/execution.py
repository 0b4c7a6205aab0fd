"""Does one run: builds its plugins, solves, writes result.json and tracks it."""

import os
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from threading import Event

from schedlab.errors import CheckError, InputError, StoreError
from schedlab.extension import registry
from schedlab.solving.quotation import Order, quotation
from schedlab.solving.result import Result
from schedlab.solving.solver_run import run_solver
from schedlab.tables.source import Source
from schedlab.tracking import journal
from schedlab.tracking.inputs import Input, load_instance, prepared_for
from schedlab.tracking.record import Record, versions
from schedlab.tracking.run_config import RunConfig
from schedlab.tracking.store import PayoffFiles, Store, as_json, write_atomically


@dataclass
class Run:
    """`result` or `error` is set by `execute`."""

    spec: RunConfig
    input: Input
    record: Record = field(default_factory=lambda: Record(""))
    result: Result | None = None
    error: Exception | None = None

    @property
    def source(self) -> Source | None:
        return self.input if isinstance(self.input, Source) else None

    def execute(
        self,
        store: Store,
        output: Path,
        stop: Event,
        online: bool = True,
        finish: Callable[["Run"], None] | None = None,
    ) -> None:
        """`finish` is called with the result, after it is safe on disk and before it is logged."""
        record = self._described(output)
        if self.source:
            store.keep_input(self.source)
        with journal.tracked(store, record, online):
            try:
                self.result = replace(self._solve(store, stop), run_id=record.run_id)
            except (Exception, SystemExit) as error:  # a plugin may do anything; the sweep goes on
                self.error = error if isinstance(error, Exception) else RuntimeError(f"exit({error.code})")
                record.about["traceback"] = "".join(traceback.format_exception(error))
                record.end("FAILED", describe(self.error))
                return
            record.result = self.result.to_dict()
            record.end(*(("KILLED", "Interrupted.") if self.result.interrupted else ("FINISHED",)))
            write_atomically(output / "result.json", as_json(record.result))
            if finish:
                journal.save(store, record)
                finish(self)

    def _described(self, output: Path) -> Record:
        spec, source, record = self.spec, self.source, self.record
        record.params, record.output = spec.params(), str(output)
        record.about = {
            "config": spec.config,
            "labels": spec.labels,
            "versions": versions(),
            "plugins": spec.origins(),
        }
        record.tags |= {"key": spec.key(source), "instance_id": spec.instance_id(source)}
        if source:
            record.about["input"] = {
                "path": source.path,
                "folder": source.folder,
                "digest": source.digest,
                "files": [*source.files],
            }
            record.tags["input"] = source.digest
        try:
            record.tags["instance"] = load_instance(spec, self.input).name
        except (Exception, SystemExit):  # `_solve` meets the same error, once the run is tracked
            record.tags["instance"] = source.name if source else spec.path or spec.labels["data"]
        return record

    def _solve(self, store: Store, stop: Event) -> Result:
        spec = self.spec
        prepared, solver, seed = prepared_for(spec, self.input), spec.plugin("solver"), spec.config["seed"]
        if "order" in spec.config:
            return quotation(prepared, Order(**spec.config["order"]), solver, spec.budget, seed, stop)
        return run_solver(prepared, spec.plugin("goal"), solver, spec.budget, seed, stop, PayoffFiles(store))


def describe(error: BaseException) -> str:
    """One of our own errors as it is; any other with its type and the line that raised it."""
    if isinstance(error, InputError | CheckError | StoreError):
        return str(error)
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if frame.filename in registry.plugin_files()] or frames
    place = f" ({os.path.basename(own[-1].filename)}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {error}{place}"
