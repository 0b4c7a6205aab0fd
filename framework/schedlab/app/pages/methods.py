"""The Methods page: a form for each kind of plugin, made from the plugins' own fields."""

from functools import partial

from nicegui import ui

from schedlab.app.pages.fields import show_field
from schedlab.app.pages.run import start_draft
from schedlab.app.session import Session
from schedlab.app.widgets import box, button, card, command_line, hint, notice
from schedlab.app.work import loading
from schedlab.app.work.draft import Draft
from schedlab.app.work.lab import RUN_FIELDS
from schedlab.errors import InputError
from schedlab.extension import registry
from schedlab.sweeps.experiments import experiments_folder

TITLES = {
    "problem": "Problem: the machines, and what counts",
    "goal": "Goal: how objectives are traded off",
    "solver": "Solver",
    "weighting": "Weighting: which orders matter most",
    "criteria": "Criteria: from judgments to weights",
    "fuzzification": "Fuzzification: adding uncertainty to the data",
    "ranking": "Ranking: one crisp value for a fuzzy number",
}
COLUMNS = (("problem", "goal"), ("solver",), ("weighting", "criteria", "fuzzification", "ranking"))


async def show(session: Session) -> None:
    if not session.draft.label:
        notice("Load some data first.")
        with box("bar"):
            button("Go to Data", partial(session.go, "Data"), main=True)
        return
    await MethodsPage(session).show_command()


class MethodsPage:
    def __init__(self, session: Session) -> None:
        self.session, self.lab = session, session.lab
        self.cards: dict[str, ui.element] = {}
        self.forms: dict[str, ui.element] = {}
        for name, reason in registry.broken.items():
            notice(f"The plugin {name} is broken and was skipped: {reason}", "warning")
        with box("methods grow"):
            for kinds in COLUMNS:
                with box("stack"):
                    if "solver" in kinds:
                        self._show_budget()
                    for kind in kinds:
                        self._show_kind(kind)
        self.cards["criteria"].set_visibility("criteria" in self.lab.kinds(session.draft))
        with box("card launch"):
            self.command = box("stack grow")
            button("Save as experiment", self._ask_for_name, "save")
            self.start = button("Run", partial(start_draft, session), "play_arrow", main=True)

    async def show_command(self) -> None:
        draft, message = self.session.draft, None
        try:
            await self.session.compute(self.lab.first_config, draft)
        except InputError as error:
            message = self.session.explain(error)
        with self.command.clear():
            if message:
                notice(message, "error")
            command_line(self.lab.command(draft))
        self.start.set_text("Run" if draft.runs == 1 else f"Run a sweep of {draft.runs:,}")

    def _show_budget(self) -> None:
        with card("Budget and seed"):
            with box("form"):
                for field in RUN_FIELDS:
                    show_field(self.session, field, self.show_command, sweeps=True)
            hint("Methods to compare with, or several numbers as in 1 2 5 or 1..10, make a sweep.")

    def _show_kind(self, kind: str) -> None:
        with box("card") as self.cards[kind]:
            ui.label(TITLES[kind]).classes("heading")
            options = self.lab.options[kind]
            chosen = [name for name in self.session.draft.chosen(kind) if name in options]
            with box("form"):
                first = ui.select(list(options), label=kind, value=next(iter(chosen), None))
                others = ui.select(list(options), label="compare with", value=chosen[1:], multiple=True)
            others.props["data-key"] = f"{kind}.others"
            for menu in (first, others):
                menu.props("dense outlined options-dense").classes("choice")
                menu.on_value_change(partial(self._choose, kind, first, others))
            self.forms[kind] = box("stack")
        self._show_form(kind)

    def _show_form(self, kind: str) -> None:
        draft = self.session.draft
        with self.forms[kind].clear():
            for name, option in zip(draft.chosen(kind), self.lab.chosen(draft, kind)):
                about = option.about.replace("`", "")
                hint(f"{name}: {about.partition(chr(10))[0]}").props["title"] = about
            with box("form"):
                for field in self.lab.fields(draft, kind):
                    if field.is_offered:
                        show_field(self.session, field, self.show_command, sweeps=True)

    async def _choose(self, kind: str, first: ui.select, others: ui.select) -> None:
        names = list(dict.fromkeys([first.value, *others.value]))
        await self.session.change(lambda draft: self.lab.choose(draft, kind, names))
        self._show_form(kind)
        has_criteria = "criteria" in self.lab.kinds(self.session.draft)
        if has_criteria != self.cards["criteria"].visible:
            await self.session.go("Methods")
        else:
            await self.show_command()

    def _ask_for_name(self) -> None:
        async def save(draft: Draft) -> None:
            if path := await self.session.try_compute(
                loading.save_experiment, self.lab, draft, name.value.strip()
            ):
                dialog.close()
                self.session.notify(f"Saved as {path}. Run it with: schedlab run experiment={path.stem}")

        with self.session.dialog() as dialog, card("Save as experiment", "dialog"):
            name = ui.input("Name").props("dense outlined autofocus")
            folder = experiments_folder(self.lab.config_dir)
            hint(f"It becomes a file in {folder}, for the command line and this app.")
            with box("bar"):
                button("Save", partial(save, self.session.draft), main=True)
                button("Cancel", dialog.close)
