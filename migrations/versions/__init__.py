"""One module a migration. Add each to `migrations.REVISIONS`."""
