"""The `schedlab` command. Each command's module is imported only when it runs."""

import gc
import os
import sys
from collections.abc import Sequence

from schedlab.cli.arguments import parse
from schedlab.cli.common import BAD_INPUT, FAILED
from schedlab.errors import CheckError, InputError, StoreError


def main(arguments: Sequence[str] | None = None) -> int:
    # The linear algebra here is tiny; idle BLAS threads would only crowd the workers of a sweep.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    gc.set_threshold(20_000)  # the imports would otherwise trigger over 100 useless garbage collections
    os.environ["SCHEDLAB_RUNS"] = os.path.expanduser(os.environ.get("SCHEDLAB_RUNS") or "runs")
    options = parse(sys.argv[1:] if arguments is None else arguments)
    from schedlab.cli.common import terminal
    from schedlab.tracking.relocation import relocate
    from schedlab.tracking.store import Store

    try:
        with terminal.showing_warnings():
            relocate(Store.current())
            return int(options.main(options))
    except (InputError, StoreError, CheckError) as error:
        terminal.print_stderr(f"Error: {error}")
        return BAD_INPUT if isinstance(error, InputError) else FAILED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        terminal.print_stderr(f"Error: can't use {error.filename or 'a file'}: {error.strerror or error}.")
    except KeyboardInterrupt:
        terminal.print_stderr("Interrupted.")
    return FAILED
