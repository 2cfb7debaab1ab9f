"""Exact reliability of multistate networks under time and budget limits."""

from exactrel.errors import ExactrelError, InputError, LimitError, Note
from exactrel.formats import dumps, load, save
from exactrel.model import Arc, Component, Distribution, Network, Node, Question, Union

__version__ = "0.1.0"
