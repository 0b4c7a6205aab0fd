# `schedlab plugins` lists each group's options with their keys; `schedlab run --cfg job` shows a result.
defaults:
  - data: file
  - problem: single_machine
  - fuzzification: none
  - weighting: given
  - weighting/criteria: ahp
  - ranking: signed_distance
  - goal: weighted_sum
  - solver: ils
  - _self_
  - launcher: null # follows hydra/launcher
  - experiment: null
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

budget:
  seconds: null
  iterations: null
  target: null
seed: 0
# The plan's name in the history, the reports and MLflow.
name: null
# A sweep skips the runs that have finished before, unless this is false.
resume: true

hydra:
  run:
    dir: ${oc.env:SCHEDLAB_RUNS,runs}/outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
  sweep:
    dir: ${oc.env:SCHEDLAB_RUNS,runs}/multirun/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
