"""The results of a test or a stay as a FHIR R4 bundle."""
