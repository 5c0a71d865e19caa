"""Turn a validation failure into one message for the user."""

from typing import Any

from pydantic import ValidationError


def explain(error: ValidationError, model: Any) -> str:
    """Name the key and the fault."""
    first = error.errors()[0]
    key = ".".join(str(part) for part in first["loc"])
    message = first["msg"].removeprefix("Value error, ")
    return f"{key}: {message}" if key else message
