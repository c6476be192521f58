"""Column generation: the restricted master LP, pricing, diving and the lower bound."""
