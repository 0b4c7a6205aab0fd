"""The plugin system: each kind's interface, typed parameters, the solver's budget, and the registry."""
