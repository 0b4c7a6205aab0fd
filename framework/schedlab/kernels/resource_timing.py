"""When an operation can have its resources, and what it then holds. Results are in machine time."""

from typing import Any

from schedlab.kernels.breaks import start_on_clock, worked_by
from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.resources import NO_CREW, first_free, resource_bit, take
from schedlab.kernels.routes import NONE, RoutedShop
from schedlab.kernels.timing import at


@inlined
def crew_for(shop: RoutedShop, machine: int, o: int, setup: float) -> int:
    return int(shop.crews[at(machine)]) if setup > 0 and shop.operations[at(o)].needs_crew else NO_CREW


@inlined
def resource_free(shop: RoutedShop, machine: int, resource: int) -> tuple[float, int]:
    """In machine time, when a unit is first free, and which operation had it."""
    unit = shop.units[at(first_free(shop.units, shop.first_unit, resource))]
    return worked_by(shop, machine, unit.free), unit.holder


@inner
def tools_free(shop: RoutedShop, machine: int, o: int) -> tuple[float, int]:
    """The same for the last of the resources that an operation needs. One that takes no time needs none."""
    latest, blocker = 0.0, NONE
    takes_time = shop.options[at(o), at(machine)].time + shop.jobs[at(o)].deterioration > 0
    for link in range(shop.first_need[at(o)], shop.first_need[at(o + takes_time)]):
        free, holder = resource_free(shop, machine, shop.needs[at(link)])
        if free > latest:
            latest, blocker = free, holder
    return latest, blocker


@inlined
def tools_mask(shop: RoutedShop, o: int) -> int:
    mask = 0
    for link in range(shop.first_need[at(o)], shop.first_need[at(o + 1)]):
        mask |= resource_bit(shop.needs[at(link)])
    return mask


@inner
def wait_for_resources(
    shop: RoutedShop, machine: int, o: int, setup: float, ready: float, cause: int
) -> tuple[float, int]:
    """The start of an operation that is `ready` after the operation `cause`, and what it waits for last."""
    crew = crew_for(shop, machine, o, setup)
    if crew != NO_CREW:
        free, holder = resource_free(shop, machine, crew)
        if free + setup > ready:
            ready, cause = free + setup, holder
    free, holder = tools_free(shop, machine, o)
    return (free, holder) if free > ready else (ready, cause)


@inner
def take_resources(shop: RoutedShop, o: int, timed: Any, end_on_clock: float) -> int:
    """Takes units for an operation and its setup, at the times in the record `timed`.

    Gives their bit mask.
    """
    crew, held = crew_for(shop, timed.machine, o, timed.setup), 0
    if crew != NO_CREW:
        begin = timed.start - timed.setup
        begin = start_on_clock(shop, timed.machine, begin) if shop.rules.breaks else begin
        take(shop.units, shop.first_unit, crew, begin, timed.start_on_clock, o)
        held = resource_bit(crew)
    for link in range(shop.first_need[at(o)], shop.first_need[at(o + (timed.end > timed.start))]):
        take(shop.units, shop.first_unit, shop.needs[at(link)], timed.start_on_clock, end_on_clock, o)
        held |= resource_bit(shop.needs[at(link)])
    return held
