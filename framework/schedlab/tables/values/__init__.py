"""What one cell says: a number, a duration, a date, a time of day or some days of the week."""
