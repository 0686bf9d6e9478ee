"""Calls into a peer from a child process: peers print from C whatever their options say, and some crash."""

import multiprocessing
import os
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import TypeVar

T = TypeVar("T")
SECONDS = 60


class PeerError(Exception):
    pass


def answer(call: Callable[[], object], pipe: Connection) -> None:
    for stream in 1, 2:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    try:
        pipe.send(call())
    except Exception as error:
        pipe.send(PeerError(f"{type(error).__name__}: {error}"))


def isolated(call: Callable[[], T]) -> T:
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=answer, args=(call, sender))
    child.start()
    sender.close()
    try:
        result: T | PeerError = receiver.recv() if receiver.poll(SECONDS) else PeerError("Timeout")
    except EOFError:
        result = PeerError("Crash")
    child.kill()
    child.join()
    if isinstance(result, PeerError):
        raise result
    return result
