"""A document of plain text and figures, and how it becomes PDF or HTML."""
