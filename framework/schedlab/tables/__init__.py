"""Reads the user's files in three steps, which `reading.py` takes in turn.

source.py   the bytes of a file or folder, and the settings; pointers.py has `data.tables`
cells/      1. bytes to cells: CSV, xlsx, xls and ods alike become grids
choosing.py which sheet or file holds which table
layout/     2. cells to tables: where the header is, and which rows and columns belong to it
meaning/    3. tables to an Instance: jobs, setups, machines and calendars, in one unit of time

`values/` says what a single cell holds, and `benchmarks/` reads the public formats, which are no tables.
"""
