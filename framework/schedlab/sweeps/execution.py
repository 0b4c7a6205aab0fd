"""Does one run: builds its plugins, solves, writes result.json and tracks it."""

import os
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from threading import Event

from schedlab.errors import CheckError, InputError, StoreError
from schedlab.extension import registry
from schedlab.extension.code import product_digest
from schedlab.model.instance import Instance
from schedlab.solving.quotation import Order, quotation
from schedlab.solving.result import Result
from schedlab.solving.solver_run import run_solver
from schedlab.tables.source import Source
from schedlab.tracking import journal
from schedlab.tracking.inputs import Input, load_instance, prepared_for, replanning_for
from schedlab.tracking.record import Record, versions
from schedlab.tracking.run_config import RunConfig
from schedlab.tracking.store import PayoffFiles, Store, as_json, write_atomically


@dataclass
class Run:
    """One config on one input. `execute` sets either `result` or `error`."""

    config: RunConfig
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
        *,
        online: bool = True,
        announce: bool = True,
        on_instance: Callable[[Instance], None] | None = None,
        on_result: Callable[[Result], None] | None = None,
    ) -> None:
        """`on_result` is called when the result is safe on disk, and before it is logged.

        `online` and `announce` are those of `journal.tracked`.
        """
        record = self._described(output)
        if self.source:
            store.keep_input(self.source)
        if (instance := self._load()) and on_instance:
            on_instance(instance)
        with journal.tracked(store, record, online, announce):
            try:
                self.result = replace(self._solve(store, stop), run_id=record.run_id)
            except (Exception, SystemExit) as error:  # a plugin may do anything; the sweep goes on
                self.error = error if isinstance(error, Exception) else RuntimeError(f"exit({error.code})")
                record.about["traceback"] = "".join(traceback.format_exception(error))
                record.end("FAILED", describe(self.error))
                return
            record.result = self.result.to_dict()
            if self.result.interrupted:
                record.end("KILLED", "Interrupted.")
            else:
                record.end("FINISHED")
            journal.save(store, record)  # first, so that no result.json is ever without its record
            write_atomically(output / "result.json", as_json(record.result))
            if on_result:
                on_result(self.result)
        self.result = replace(self.result, run_id=record.run_id)

    def _described(self, output: Path) -> Record:
        config, source, record = self.config, self.source, self.record
        record.params, record.output = config.params(), str(output)
        record.about = {
            "config": config.config,
            "labels": config.labels,
            "versions": versions(),
            "code": product_digest(),
            "plugins": config.origins(),
        }
        if config.name:
            record.name, record.tags["named"] = config.name, "true"
        record.tags.setdefault("key", config.key(source))
        record.tags |= {"instance_id": config.instance_id(source), "code": product_digest()}
        record.tags |= {f"plugin.{kind}": origin for kind, origin in config.origins().items()}
        if config.stream_per_instance:
            record.tags["stream"] = "per instance"
        if config.templates:
            record.tags["incidental"] = ",".join(config.templates)
        if source:
            record.about["input"] = {
                "path": source.path,
                "folder": source.folder,
                "digest": source.digest,
                "files": [*source.files],
            }
            record.tags["input"] = source.digest
        return record

    def _load(self) -> Instance | None:
        """Loads the instance, and tags the record with its name. An error is left for `_solve` to record."""
        try:
            instance = load_instance(self.config, self.input)
            self.record.tags["instance"] = instance.name
        except (Exception, SystemExit):
            name = self.source.name if self.source else self.config.path or self.config.labels["data"]
            self.record.tags["instance"] = name
            return None
        return instance

    def _solve(self, store: Store, stop: Event) -> Result:
        config, values = self.config, self.config.config
        prepared, solver = prepared_for(config, self.input), config.plugin("solver")
        if "order" in values:
            result = quotation(prepared, Order(**values["order"]), solver, config.budget, config.stream, stop)
        else:
            goal = config.plugin("goal")
            result = run_solver(
                prepared, goal, solver, config.budget, config.stream, stop, PayoffFiles(store)
            )
        replanning = replanning_for(config, prepared)
        return replanning.described_in(result, prepared.model) if replanning else result


def describe(error: BaseException) -> str:
    """An error's message for the user. An unexpected error also gets its type and the line that raised it."""
    if isinstance(error, InputError | CheckError | StoreError):
        return str(error)
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if frame.filename in registry.loaded_files()] or frames
    place = f" ({os.path.basename(own[-1].filename)}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {error}{place}"
