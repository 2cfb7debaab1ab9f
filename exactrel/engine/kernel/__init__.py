"""The compiled engine: the C++ in `cpp`, and the numbers that it folds forms in."""
