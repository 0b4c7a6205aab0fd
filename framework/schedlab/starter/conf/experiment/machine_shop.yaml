# @package _global_
# schedlab run experiment=machine_shop
# Two weeks of an invented machine shop. Each order follows the route of its product.
defaults:
  - override /problem: job_shop

data:
  path: machine_shop.xlsx
  start: 2026-03-02T06:00
  time_unit: hours
