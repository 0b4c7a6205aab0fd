# @package _global_
# schedlab run experiment=setups
# Deliktas, Torkul, Ustun and Kiris (2015): three objectives with setups, by goal programming.
defaults:
  - override /goal: goal_programming
  - override /solver: milp

data:
  path: example:setups6
problem:
  objectives: [weighted_tardy_jobs, weighted_completion, makespan]
goal:
  weights: [0.4, 0.3, 0.3]
  beta: 0.29
  intervals: [[0.5795, 0.6], [38.0588, 45], [72, 90]]
  # The paper's nadir, which is not that of the front.
  nadir: [0.6817, 55.9759, 95]
