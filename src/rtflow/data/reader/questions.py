"""One message for all that is open in a file.

A step that cannot choose safely raises a `Question`. The file is then read again with the likeliest answer, which
brings up the next question, and so on. The command that the message ends with has therefore been tried.
"""

import shlex
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from rtflow.core.errors import InputError, Unsettled
from rtflow.data.reader.options import ReadOptions

Answer = dict[str, Any]  # options, by their names in Python
MOST_TRIED = 5  # answers to one question. Each costs a reading of the file.
A_FRAME = "The table"  # the name of a source that is no file
OPPOSITES = {"day_first": "--month-first", "week_start": "--week-end"}


class Question(InputError):
    """A choice that is not safe. Each of the `answers` would settle it, and the likeliest comes first."""

    def __init__(self, text: str, *answers: Answer) -> None:
        super().__init__(text)
        self.answers = answers


def message(name: str, question: Question, options: ReadOptions, read: Callable[[ReadOptions], object]) -> InputError:
    """All that is open in the source of that name. `read` reads it with other options."""
    texts, answer = _followed(question, options, {}, read)
    items = [f"{len(texts)} things are open.", *(text[0].upper() + text[1:] for text in texts)]
    text = texts[0] if len(texts) == 1 else "\n- ".join(items)
    if answer is None:
        return InputError(f"{name}: {text}")
    whole = _joined(options.given, answer)
    arguments = ", ".join(f"{option}={value!r}" for option, value in whole.items())
    command = f"rtflow.read(table, {arguments})"
    if name != A_FRAME:
        command = f"{shlex.join(['rtflow', 'read', name, *_flags(whole)])}\nIn Python: rtflow.read(path, {arguments})"
    return Unsettled(f"{name}: {text}", _flags(answer), command)


def _followed(
    question: Question, options: ReadOptions, so_far: Answer, read: Callable[[ReadOptions], object]
) -> tuple[list[str], Answer | None]:
    """This question and those after it, with the answers that read the file. None if no answer does."""
    dead_end: list[str] = []
    for answer in question.answers[:MOST_TRIED]:
        answers = _joined(so_far, answer)
        if answers == so_far:
            continue
        try:
            read(replace(options, **_joined(options.given, answers)))
            return [str(question)], answers
        except Question as following:
            texts, found = _followed(following, options, answers, read)
        except InputError as fault:
            texts, found = [f"with {shlex.join(_flags(answer))}, {fault}"], None
        if found:
            return [str(question), *texts], found
        dead_end = dead_end or texts
    return [str(question), *dead_end], None


def _joined(first: Answer, second: Answer) -> Answer:
    """A later answer replaces an earlier one, except that conditions on rows add up."""
    conditions = list(dict.fromkeys([*first.get("where", []), *second.get("where", [])]))
    return first | second | ({"where": conditions} if conditions else {})


def _flags(answer: Answer) -> list[str]:
    words = []
    for option, value in answer.items():
        flag = option.replace("_", "-")
        if isinstance(value, bool):
            words.append(f"--{flag}" if value else OPPOSITES.get(option, f"--no-{flag}"))
        else:
            words += [word for each in (value if isinstance(value, list) else [value]) for word in (f"--{flag}", each)]
    return list(map(str, words))
