"""Widgets and looks that know nothing of any screen."""
