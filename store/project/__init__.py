"""The project file: its connection, tables, upgrades, backup, and writing the audit chain."""
