"""Reading the audit history: listing it, verifying it, and replaying runs."""
