# @package _global_
# schedlab run experiment=asghari_alphas
# Asghari and Nezhadali's α-cuts, from the widest to the modal values.
defaults:
  - parallel

budget:
  seconds: 0.5
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      ranking.alpha: 0,0.2,0.4,0.5,0.6,0.8,1
