"""The flight network and the rules as arrays for the kernels."""
