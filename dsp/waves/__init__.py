"""The averaged beat, and what is measured on it: ST, QT, QRS and PR; and the breathing rate."""
