# @package _global_
# schedlab run experiment=karakas_rankings
# The integral value at Karakaş and Özpalamutçu's α. At 0.5 it is the signed distance.
defaults:
  - fuzzy_orders
  - override /ranking: integral_value
  - override /solver: ga_karakas

budget:
  seconds: 0.5
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      ranking.alpha: 0,0.5,0.7,1
      seed: 1,2,3
