"""The solvers. Each package's top holds only its parameters, so that listing plugins is quick."""
