import json

from app.evaluation.command import evaluate
from app.settings import Limits
from tests.app.helpers import AMPLE


def save(folder, queries, judgments=None):
    """Writes the two files, and returns the arguments that name them."""
    (folder / "queries").write_text("\n".join(json.dumps(AMPLE | query) for query in queries))
    files = {"queries": str(folder / "queries"), "limits": Limits()}
    if judgments is None:
        return files
    (folder / "qrels").write_text("\n".join("\t".join(map(str, row)) for row in judgments))
    return files | {"qrels": str(folder / "qrels")}


def printed_json(capsys):
    def refuse(constant):
        raise ValueError(f"{constant} is not JSON")

    return json.loads(capsys.readouterr().out, parse_constant=refuse)


def evaluated(folder, capsys, queries, judgments=None, **options):
    evaluate(**save(folder, queries, judgments), as_json=True, **options)
    return printed_json(capsys)
