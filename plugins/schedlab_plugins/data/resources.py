"""Random tools, operators and a changeover crew, which the generators of plants and shops can add."""

from dataclasses import dataclass, field, replace

import numpy as np

from schedlab import Model
from schedlab.extension.parameters import Count
from schedlab_plugins.data.generators import Generator

TOOL_SHARE = 0.5


@dataclass(frozen=True)
class WithResources(Generator):
    """`crew` fitters do all setups, and each operation holds one of the `operators`. Half of the operations
    need one of the `tools`, of which there is one each. The rest of the instance stays as it is without them.
    """

    crew: Count | None = field(default=None, kw_only=True)
    operators: Count | None = field(default=None, kw_only=True)
    tools: Count | None = field(default=None, kw_only=True)

    def _with_resources(self, model: Model) -> Model:
        if not (self.crew or self.operators or self.tools):
            return model
        random, tools = (
            np.random.default_rng([self.seed, 1]),
            [f"Tool{k + 1}" for k in range(self.tools or 0)],
        )
        needs = [["Operator"] * bool(self.operators) for _ in range(model.operation_count)]
        for names in needs:
            if tools and random.random() < TOOL_SHARE:
                names.append(tools[random.integers(len(tools))])
        counts = {"Crew": self.crew, "Operator": self.operators, **dict.fromkeys(tools, 1)}
        return replace(
            model,
            resources={name: count for name, count in counts.items() if count},
            resource=tuple(map(tuple, needs)),
            setup_resource=("Crew" if self.crew else None,),
        )
