# @package _global_
# schedlab run experiment=asghari_solvers
# Their GA against their SA, on instances from their generator.
defaults:
  - parallel
  - override /data: asghari
  - override /goal: weighted_sum

data:
  jobs: 30
  machines: 10
budget:
  seconds: 0.5
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      solver: ga_asghari,sa_asghari
      data.seed: range(8)
