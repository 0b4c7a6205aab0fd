"""What a plugin is: its contract, its parameters, the clock that it is given, and how it is found."""
