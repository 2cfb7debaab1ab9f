"""The front ends: from a network and a question to vectors, a circuit or a judge of states."""
