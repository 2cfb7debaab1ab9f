"""The data that flows through exactrel: networks, questions and unions of vectors."""

from exactrel.model.distribution import Component, Distribution
from exactrel.model.network import Arc, Network, Node
from exactrel.model.question import Question
from exactrel.model.risk import Risk
from exactrel.model.union import Union

__all__ = ["Arc", "Component", "Distribution", "Network", "Node", "Question", "Risk", "Union"]
