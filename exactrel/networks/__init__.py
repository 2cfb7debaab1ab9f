"""The front ends: from a network and a question to vectors, to a circuit, or to a judge of states."""
