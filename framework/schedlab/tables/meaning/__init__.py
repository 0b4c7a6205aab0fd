"""Step 3, tables to an Instance: what each column means, and in which unit."""
