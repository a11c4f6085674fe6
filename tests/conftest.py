import signal

from tests.profiles import load_profile


def pytest_configure():
    # A background job starts with SIGINT ignored, and so would the processes that the tests interrupt.
    signal.signal(signal.SIGINT, signal.default_int_handler)


load_profile()
