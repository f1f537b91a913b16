"""What a window knows of a bed, and which of it may be shown. It draws nothing."""
