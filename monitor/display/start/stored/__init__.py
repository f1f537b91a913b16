"""What can be done with stored data: find it, analyse it and export it."""
