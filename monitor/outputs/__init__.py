"""Consumers of what the beds produce, each behind its own bounded mailbox."""
