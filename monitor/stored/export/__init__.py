"""`hrvmon export`: a recording or any other file, in the formats that other tools read."""
