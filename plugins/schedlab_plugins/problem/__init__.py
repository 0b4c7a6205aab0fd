"""The problem types: single machine, parallel machines, and order acceptance."""
