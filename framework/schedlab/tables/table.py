"""What the readers of side tables need, such as a weighting or a list of reference values."""

from collections.abc import Mapping
from typing import cast

from schedlab.model.instance import Instance
from schedlab.tables.cells.grid import Grid, text
from schedlab.tables.faults import Faults
from schedlab.tables.layout.table import Table

__all__ = ["Faults", "Grid", "Table", "side_tables", "text"]


def side_tables(instance: Instance) -> Mapping[str, Grid]:
    """The tables that were read with an instance's jobs."""
    return cast(Mapping[str, Grid], instance.tables)
