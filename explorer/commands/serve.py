"""`gegenbauer-explorer serve`."""

import argparse
import gc
import os

SUMMARY = "open the dashboard"


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=5006, help="default: 5006")
    parser.add_argument("--address", default="127.0.0.1", help="default: 127.0.0.1, this machine only")
    parser.add_argument("--no-show", dest="show", action="store_false", help="do not open a browser")
    parser.add_argument(
        "--origin", action="append", default=[], metavar="HOST[:PORT]", help="another name that visitors use"
    )
    parser.add_argument("--prefix", default="", metavar="PATH", help="serve under this path, behind a proxy")


def run(options: argparse.Namespace) -> None:
    # Visitors' jobs already run side by side, and BLAS threads would only fight over the cores.
    for variable in "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS":
        os.environ.setdefault(variable, "1")
    gc.disable()  # the libraries live for ever, so searching them for garbage only delays the start and each reply
    from explorer.pages.frame.app.server import serve

    gc.freeze()
    # A page is made of so many objects, which would otherwise be searched again and again. Every ninth search is a
    # full one, since Panel puts its own off for as long as visitors keep leaving, and their pages would pile up.
    gc.set_threshold(20_000, 2, 1)
    gc.enable()
    serve(port=options.port, address=options.address, show=options.show, origins=options.origin, prefix=options.prefix)
