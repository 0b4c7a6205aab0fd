"""The built-in plugins. They register through entry points, as an outside package does."""
