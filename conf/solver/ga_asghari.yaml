# The genetic algorithm of Asghari and Nezhadali (2013).
defaults:
  - ga

population: 30
start: random
selection: roulette
crossover: uniform
crossover_rate: 0.45
mutation: scramble
mutation_rate: 1.0
mutation_decay: 0.001
least_mutation_rate: 0.05
reassignment_rate: 0.0
replacement: generational
restart: null
