"""The `serve` command."""

import logging
import os
import socket
import webbrowser
from importlib.util import find_spec
from threading import Thread
from typing import Annotated

import typer

from nems_ethanol.cli.printing import say
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.run.own_process import keep_collecting


def serve(
    case: Annotated[
        str, typer.Argument(help="A shipped case or a folder. reference is quicker, and has no states.")
    ] = "states",
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any that is free.")
    ] = 8050,
    browser: Annotated[bool, typer.Option(help="Open the page in your browser.")] = True,
) -> None:
    """Open the what-if page, whose levers solve the model again. Only this computer can reach it."""
    if not (find_spec("dash") and find_spec("waitress")):
        mend = 'In the project\'s folder, run: pip install ".[serve]"'
        raise InputError(Problem("The page needs the serve extra.", mend))

    import waitress

    from nems_ethanol.serve.app import HOST, application
    from nems_ethanol.serve.what_if import WhatIf

    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        message = f"Port {port} cannot be used ({os.strerror(error.errno or 0)})."
        raise InputError(Problem(message, "Give another, or 0 for any that is free.", "--port")) from None
    with listener:
        server = waitress.create_server(application(WhatIf(case)), sockets=[listener])
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # A page's first requests always queue.
        keep_collecting()
        address = f"http://{HOST}:{listener.getsockname()[1]}/"
        say(f"The page is at {address} until you press Ctrl+C.")
        if browser:
            Thread(target=webbrowser.open, args=[address], daemon=True).start()  # A text browser would block.
        server.run()
