"""What the compiled searches share: the plan that they change, its moves, and the driver."""
