"""The Audit tab: who changed what and when, and whether the file still agrees."""

from tui.console.screens.audit.pane import AuditPane

__all__ = ["AuditPane"]
