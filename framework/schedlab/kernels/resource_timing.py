"""When an operation can have its resources, and what it then holds. Results are in machine time."""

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
def wait_for_resources(shop: RoutedShop, machine: int, o: int, ready: float) -> float:
    operation = shop.operations[at(o)]
    crew = crew_for(shop, machine, o, operation.setup)
    if crew != NO_CREW:
        free, holder = resource_free(shop, machine, crew)
        if free + operation.setup > ready:
            ready, operation.critical = free + operation.setup, holder
    free, holder = tools_free(shop, machine, o)
    if free > ready:
        ready, operation.critical = free, holder
    return ready


@inner
def take_resources(shop: RoutedShop, machine: int, o: int) -> None:
    operation = shop.operations[at(o)]
    start, end, operation.held = operation.start_on_clock, operation.end_on_clock, 0
    crew = crew_for(shop, machine, o, operation.setup)
    if crew != NO_CREW:
        begin = operation.start - operation.setup
        begin = start_on_clock(shop, machine, begin) if shop.rules.breaks else begin
        take(shop.units, shop.first_unit, crew, begin, start, o)
        operation.held = resource_bit(crew)
    if end > start:
        operation.held |= tools_mask(shop, o)
        for link in range(shop.first_need[at(o)], shop.first_need[at(o + 1)]):
            take(shop.units, shop.first_unit, shop.needs[at(link)], start, end, o)
