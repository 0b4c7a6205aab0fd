"""Step 2, cells to tables: where the header is, and which rows and columns belong to it."""
