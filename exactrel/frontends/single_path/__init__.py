"""The paper's question: d units over one path, within a time T and a budget b."""
