"""`hrvmon analyze`: the indices of stored streams."""
