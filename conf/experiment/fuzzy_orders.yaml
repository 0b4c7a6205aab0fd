# @package _global_
# schedlab run experiment=fuzzy_orders
# Karakaş and Özpalamutçu (2019): order acceptance with triangular times. Their GA is solver=ga_karakas.
defaults:
  - override /problem: oas

data:
  path: example:fuzzy_orders10
