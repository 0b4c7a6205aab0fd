"""The configs that Hydra composes. Each plugin is an option of its group too, with its own defaults."""
