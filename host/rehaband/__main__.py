"""The process behind the `rehaband` command. It imports the rest only once a Ctrl-C can be caught."""

import gc
import signal
import sys

_INTERRUPTED = 130  # a shell's exit status after Ctrl-C
# numba and scikit-learn load many objects that live to the end. Python would search them for garbage
# again and again, and once more at the exit.
_OBJECTS_A_COLLECTION = 100_000


def main() -> None:
    interrupted = False

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        interrupted = True
        raise KeyboardInterrupt

    try:
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # a background job ignores it
            signal.signal(signal.SIGINT, interrupt)
        gc.set_threshold(_OBJECTS_A_COLLECTION)
        from ._cli import app

        app.main()
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    except Exception:
        if interrupted:  # a library that was being imported has made another error of it
            sys.exit(_INTERRUPTED)
        raise
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        gc.freeze()


if __name__ == "__main__":
    main()
