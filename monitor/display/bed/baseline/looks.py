"""Rest is violet and dashed wherever it is drawn, and now is cyan and solid."""

from monitor.display.widgets import theme

REST = theme.VIOLET
NOW = theme.CYAN
