"""Each kind of request, for callers that have no route: the command line, and warming up."""

from collections.abc import Callable
from typing import Any

from pydantic import BaseModel

from ..schemas.rank import RankRequest
from ..schemas.rerank import RerankRequest
from ..schemas.select import SelectRequest
from ..settings import Limits
from .rank import prepare_rank
from .rerank.prepare import prepare_rerank
from .select import prepare_select
from .task import Task

# A name is also the stem of a file in examples/.
KINDS: dict[str, tuple[type[BaseModel], Callable[[Any, Limits], Task]]] = {
    "select": (SelectRequest, prepare_select),
    "rank": (RankRequest, prepare_rank),
    "rerank": (RerankRequest, prepare_rerank),
}
