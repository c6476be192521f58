"""Set partitioning by branch and bound on cores and regions."""
