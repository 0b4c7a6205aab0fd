"""Messages for a planner in the app, where menus do what config keys do on the command line."""

import re

_WORDS = {
    r"data\.start( \(such as [^)]*\))?": "the plan's start",
    r"data\.time_unit( \(such as [^)]*\))?": "the time unit",
    r", which problem\.breaks=avoid forbids": "",
    r"Set problem\.breaks=pause to let it span a break": "Allow orders to pause over a break",
}
_SETTING = re.compile(
    r"""\b(data|problem|solver|budget|weighting)(\.[\w.:@-]*\w(=("[^"]*"|'[^']*'|\S*\w))?|=\w+)"""
)
_REMEDIES = {
    ("data.columns", "data.tables"): "The menus on the Data page say what each sheet and column is.",
    ("data.",): "See More settings on the Data page.",
    ("",): "See the Methods page.",
}
_FILE = re.compile(r"data\.(csv|tsv|txt|xls[xm]?|ods)\b")


def in_plain_words(message: str) -> str:
    """Advice that names a setting makes way for one sentence that says where the app has it."""
    for pattern, words in _WORDS.items():
        message = re.sub(pattern, words, message)
    return "\n".join(map(_without_settings, message.split("\n")))


def _without_settings(line: str) -> str:
    kept, remedies = list[str](), dict[str, None]()
    for sentence in re.split(r"(?<=[.?]) (?=[A-Z'])", line):
        if found := next((each for each in _SETTING.finditer(sentence) if not _FILE.match(each[0])), None):
            remedies[next(text for keys, text in _REMEDIES.items() if found[0].startswith(keys))] = None
            # The first sentence has the fact, and perhaps its advice after a comma or a colon.
            fact = re.sub(r"[,;:] [^,;:]*$", "", sentence[: found.start()]).rstrip()
            sentence = "" if kept else f"{fact}."
        kept.append(sentence)
    return " ".join(filter(None, [*kept, *remedies]))
