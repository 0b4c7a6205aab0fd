# @package _global_
# schedlab run experiment=demo
# Which weights, which durations and which solver, if orders may take far longer than planned?
# The verdict: schedlab compare --yardstick weighting=given
defaults:
  - override /data: orlib
  - override /fuzzification: random

data:
  jobs: 25
  max_setup: 50
fuzzification:
  right: [0, 1.5]
  numbers: [processing_time, setup_time]
budget:
  seconds: 0.1
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      data.seed: range(16)
      weighting: given,equal
      ranking: modal,signed_distance,necessity
      solver: ils,dispatch
