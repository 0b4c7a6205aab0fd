# @package _global_
# schedlab run experiment=textile_weightings
# Eight ways to weigh the textile case's customers. `schedlab compare` then says whether the choice matters.
defaults:
  - override /weighting: mcdm
  - override /solver: dp

data:
  path: example:textile
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      weighting.method: topsis,vikor,promethee_ii,copras,edas,mabac,waspas,aras
