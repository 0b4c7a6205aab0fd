"""Delta evaluation: the change in cost that a move would make, by the quickest way that a model allows."""
