"""Standing plans over many days: simulating them, and making the one that serves them best."""
