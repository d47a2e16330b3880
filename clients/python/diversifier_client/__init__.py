"""A client for search-diversifier. Each framework's component is in a module of its own."""

from .client import AsyncClient, Client
from .errors import DiversifierError, RequestError, UnavailableError
from .page import Page
from .request import Item, RankFields, Rule, SelectFields

__all__ = [
    "AsyncClient",
    "Client",
    "DiversifierError",
    "Item",
    "Page",
    "RankFields",
    "RequestError",
    "Rule",
    "SelectFields",
    "UnavailableError",
]
