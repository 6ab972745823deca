"""The audit history: a hash chain with one entry for every change."""

from store.audit.chain import Kind, record, record_each

__all__ = ["Kind", "record", "record_each"]
