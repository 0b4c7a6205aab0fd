"""All that schedlab uses of Ray's private parts."""


def skip_dashboard_process() -> None:
    """Ray starts the dashboard's process even with `include_dashboard=False`.

    That process asks the clouds' metadata addresses where it is running, usage statistics or not.
    Tasks don't need it, and Ray has no switch for it.
    """
    from ray._private.node import Node

    Node.start_api_server = lambda *args, **kwargs: None
