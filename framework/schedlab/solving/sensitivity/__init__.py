"""How far weights can move before a schedule should change. `analysis.py` is the way in."""
