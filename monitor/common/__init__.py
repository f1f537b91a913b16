"""What every part shares: events, alarms by name, errors, words, times and small file helpers."""
