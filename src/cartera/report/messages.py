"""Steps store their warnings and reasons in English. This puts those whose wording it knows into another language."""

import re
from collections.abc import Callable, Mapping

_FIELD = re.compile(r"\{(\w+)\}")
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z])")
_NUMBER = re.compile(r"(?<![\w.])\d[\d,.]*\d")
_LISTED_CODE = re.compile(r"(?:^|(?<=, ))[a-z_][a-z_0-9]*")


class Translator:
    """Matches each sentence against English templates. A field's name says how its text is carried over.

    `{message…}` must itself match a template, `{number…}` takes the locale's marks, `{codes…}` is a list whose codes
    are put in words, and any other field is kept as it is.
    """

    def __init__(self, templates: Mapping[str, str], name: Callable[[str], str], decimal_comma: bool) -> None:
        most_exact_first = sorted(templates, key=lambda template: -len(_FIELD.sub("", template)))
        self._templates = [(_pattern(template), templates[template]) for template in most_exact_first]
        self._name = name
        self._marks = str.maketrans(",.", ".," if decimal_comma else ",.")

    def translate(self, text: str) -> str:
        """The text, with any sentence that matches no template left in English."""
        return " ".join(self._match(sentence) or sentence for sentence in _SENTENCE_END.split(text))

    def _match(self, text: str) -> str | None:
        for pattern, translation in self._templates:
            if found := pattern.fullmatch(text):
                fields = {name: self._carry(name, value) for name, value in found.groupdict().items()}
                if None not in fields.values():
                    return translation.format(**fields)
        return None

    def _carry(self, field: str, text: str) -> str | None:
        if field.startswith("message"):
            return self._match(text)
        if field.startswith(("number", "codes")):
            text = _NUMBER.sub(lambda number: number[0].translate(self._marks), text)
        return _LISTED_CODE.sub(lambda code: self._name(code[0]), text) if field.startswith("codes") else text


def _pattern(template: str) -> re.Pattern[str]:
    parts = _FIELD.split(template)
    return re.compile("".join(_group(part) if index % 2 else re.escape(part) for index, part in enumerate(parts)))


def _group(field: str) -> str:
    if field.startswith("number"):
        return rf"(?P<{field}>-?[\d,.]+%?)"
    return f"(?P<{field}>.+?)" if field.startswith("message") else f"(?P<{field}>[^;]+?)"
