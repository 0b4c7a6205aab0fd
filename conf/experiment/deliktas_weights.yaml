# @package _global_
# schedlab run experiment=deliktas_weights
# Goal weights as in Deliktas and others: each objective favoured in turn, then none.
defaults:
  - setups

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      goal.weights: "[0.4,0.3,0.3],[0.3,0.4,0.3],[0.3,0.3,0.4],[0.333,0.333,0.333]"
