"""The built-in plugins that the core relies on."""

from schedlab.extension.services import Services
from schedlab_plugins.solver.ils import IteratedLocalSearch
from schedlab_plugins.solver.milp import Milp

SERVICES = Services(search=IteratedLocalSearch(), retime=Milp().retime, nearest=IteratedLocalSearch().nearest)
