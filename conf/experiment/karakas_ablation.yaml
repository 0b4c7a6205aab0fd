# @package _global_
# schedlab run experiment=karakas_ablation
# Their GA with and without mate selection and local search, on fuzzified orders.
defaults:
  - override /data: cesaret
  - override /problem: oas
  - override /fuzzification: random
  - override /solver: ga_karakas

data:
  jobs: 50
problem:
  ignore: [release_date, deadline]
budget:
  iterations: 200 # equal generations, as in the paper
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      solver.selection: diverse,tournament
      solver.local_search_rate: 1,0
      data.seed: range(8)
