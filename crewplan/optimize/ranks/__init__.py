"""Plan fleets and ranks in turn, with the seat ledger between them."""
