"""The committed days in figures: by day, week, month, vehicle, driver and customer."""
