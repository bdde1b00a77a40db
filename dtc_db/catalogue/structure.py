"""What the letters, digits and failure type of a code say without any catalogue."""


def describe_failure_type(failure_type: str) -> str:
    return f"failure type {failure_type}"
