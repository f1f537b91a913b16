"""Logs of crashes, which hold nothing about a patient or the user."""
