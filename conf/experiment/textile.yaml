# @package _global_
# schedlab run experiment=textile
# Zeydan, Güngör and Urazel (2024): judgments, fuzzy max-min by CMA-ES, TOPSIS, then a MILP.
defaults:
  - override /weighting: topsis
  - override /weighting/criteria: cmaes
  - override /solver: milp

data:
  path: example:textile
