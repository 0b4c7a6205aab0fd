"""Pairwise judgments as sliders, beside the weights and the consistency that they give."""

from collections.abc import Awaitable, Callable, Mapping
from functools import partial
from typing import Any

from nicegui import ui

from schedlab.app.session import Session
from schedlab.app.widgets import box, button, hint, notice
from schedlab.app.work import judgments
from schedlab.app.work.editing import Edit, edited
from schedlab.app.work.judgments import Pair
from schedlab.app.work.preview import Preview
from schedlab.errors import InputError, listing

MAX_BARS = 15


class Judgments:
    def __init__(self, session: Session, refresh: Callable[[], Awaitable[None]]) -> None:
        self.session, self.refresh = session, refresh
        with box("judgments grow"):
            self.sliders, self.weights = box("stack"), box("stack")
        self._tables: list[str] | None = None

    async def show(self, preview: Preview) -> None:
        tables = sorted(name for name in preview.tables if name.startswith("judgments"))
        if tables != self._tables or not tables:
            self._tables = tables
            with self.sliders.clear():
                for table in tables:
                    self._show_pairs(table, preview)
                if not tables:
                    self._offer_to_start(judgments.items_to_compare(preview))
        if tables:
            await self._show_weights(preview)

    def _offer_to_start(self, items: list[str]) -> None:
        ui.label("Job weights can come from judgments of what matters more, two things at a time.")
        if 1 < len(items) <= judgments.MAX_ITEMS:
            hint(f"To compare: {listing(items, judgments.MAX_ITEMS)}.")
            with box("bar"):
                button("Start judging", partial(self._store, judgments.equal_judgments(items)), main=True)
        else:
            hint(
                "Load a table named customers, with a row per customer and a column per criterion, and give "
                "the jobs a column customer. The criteria can then be compared here."
            )

    def _show_pairs(self, table: str, preview: Preview) -> None:
        subject = table.removeprefix("judgments").replace("_", " under ", 1).replace("@", ", by ")
        ui.label(f"Which matters more{subject}?").classes("heading")
        try:
            pairs = judgments.pairs_of(table, preview.tables[table])
        except InputError:
            pairs = []
        if not pairs:
            hint(f"Edit these judgments in the table {table}.")
        with box("pairs"):
            for pair in pairs:
                ui.label(pair.first).classes("first")
                slider = ui.slider(min=-8, max=8, value=pair.step).props(
                    "dense markers selection-color=transparent"
                )
                slider.props["aria-label"] = f"{pair.first} against {pair.second}"
                slider.on("change", partial(self._judge, pair))
                ui.label(pair.second)
                ui.label().bind_text_from(slider, "value", _ratio).classes("hint")

    async def _show_weights(self, preview: Preview) -> None:
        session, lab = self.session, self.session.lab
        judging = judgments.with_judged_weights(lab, session.draft, preview)
        try:
            weights, limit = await session.compute(judgments.weights_of, lab, judging)
        except InputError as error:
            with self.weights.clear():
                notice(session.explain(error), "error")
            return
        with self.weights.clear():
            if judging != session.draft:
                with box("bar"):
                    hint("The schedule doesn't use these weights yet.")
                    button("Use these weights", partial(self._use, preview))
            for matrix in weights.matrices:
                ratio, under = matrix["consistency_ratio"], f" under {matrix['name']}"
                verdict = "consistent" if ratio <= limit else f"above {limit:g}, so a run would be refused"
                name = f"Consistency ratio{under if len(weights.matrices) > 1 else ''}"
                notice(f"{name}: {abs(ratio):.3f}, {verdict}.", "good" if ratio <= limit else "error")
            _bars("Criteria", weights.criteria)
            _bars(*judgments.by_customer_or_job(weights, preview))

    async def _judge(self, pair: Pair, event: Any) -> None:
        await self._store(pair.edits(int(event.args)))

    async def _store(self, edits: list[Edit]) -> None:
        await self.session.change(lambda draft: edited(self.session.lab, draft, edits))
        await self.refresh()

    async def _use(self, preview: Preview) -> None:
        await self.session.change(
            lambda draft: judgments.with_judged_weights(self.session.lab, draft, preview)
        )
        await self.refresh()


def _ratio(step: int) -> str:
    return f"{1 - step} : 1" if step < 0 else f"1 : {1 + step}"


def _bars(title: str, weights: Mapping[str, float]) -> None:
    if not weights:
        return
    ui.label(title if len(weights) <= MAX_BARS else f"The heaviest {title.lower()}").classes("heading")
    heaviest = sorted(weights.items(), key=lambda each: -each[1])[:MAX_BARS]
    with box("weights"):
        for name, weight in heaviest:
            ui.label(name)
            box("weight").style(f"width: {100 * weight / (heaviest[0][1] or 1):.1f}%")
            ui.label(f"{weight:.3f}")
