"""Questions beyond one number, answered from the same circuits and vectors."""
