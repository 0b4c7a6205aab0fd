"""The compiled evaluation of schedules, which the `Evaluator` and the built-in solvers share."""
