"""Record runs, and load them back."""
