"""The application. Its public surface is the `hrvmon` command."""

__all__: list[str] = []
