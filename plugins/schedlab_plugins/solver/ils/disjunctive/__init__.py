"""The disjunctive graph of a shop, on which `tabu` and `graph_annealing` move operations."""
