"""`python -m app.spec` prints the OpenAPI document."""

import json

from .main import create_app
from .settings import Settings

if __name__ == "__main__":
    print(json.dumps(create_app(Settings()).openapi(), indent=2))
