"""A ward over MQTT: what a bed publishes, and what the central station makes of it."""
