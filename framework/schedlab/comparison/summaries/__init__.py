"""Tables that describe a comparison and test nothing."""
