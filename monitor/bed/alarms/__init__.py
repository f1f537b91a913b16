"""Decides which alarms are active at a bed."""
