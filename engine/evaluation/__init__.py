"""May this vehicle drive these stops, when, and at what cost. Every solver asks here."""
