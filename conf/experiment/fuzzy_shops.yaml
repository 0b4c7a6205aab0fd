# @package _global_
# schedlab run experiment=fuzzy_shops
# Which ranking and solver plan a job shop best, if any operation may take up to twice as long?
# Then: schedlab compare --yardstick simulation
defaults:
  - override /data: shop
  - override /problem: job_shop
  - override /fuzzification: random

data:
  jobs: 10
  machines: 5
  flexibility: 0.2
  due_factor: 1.6

fuzzification:
  right: [0, 1]
  numbers: [processing_time]

budget:
  seconds: 0.3

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      data.seed: range(10)
      ranking: modal,signed_distance,necessity
      solver: ils,ga,dispatch
