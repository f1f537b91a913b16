"""Running beds: a session follows their sources, and its outputs each read a bounded mailbox."""
