"""One module for each published method: plain functions of NN intervals."""
