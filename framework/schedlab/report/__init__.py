"""Shows results: as tables in the terminal and in files, as figures, and as HTML reports."""
