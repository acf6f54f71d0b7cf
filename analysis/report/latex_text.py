"""Any text in a form that pdflatex prints with no package: ASCII and commands of the LaTeX kernel."""

import re
import unicodedata

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma sigma tau upsilon"
)
_GREEK += " varphi chi psi omega"
# A capital that looks like a Latin one has no command.
_CAPITALS = "A B Gamma Delta E Z H Theta I K Lambda M N Xi O Pi P - Sigma T Upsilon Phi X Psi Omega"
_GREEK_LETTERS = {
    chr(first + place): f"\\{name}" if len(name) > 1 else f"\\mathrm{{{name}}}" if name.isupper() else name
    for first, names in ((0x3B1, _GREEK), (0x391, _CAPITALS))
    for place, name in enumerate(names.split())
    if name != "-"
}
_MATH = {"∞": "infty", "∝": "propto", "≤": "le", "≥": "ge", "≠": "ne", "≈": "approx", "±": "pm", "→": "to"}
_MATH |= {"\N{MULTIPLICATION SIGN}": "times", "·": "cdot", "\N{SCRIPT SMALL L}": "ell"}
_LATIN = {"ß": "ss", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L", "\u0131": "i"}
# These, and the ogonek, exist only in the font encoding T1, which the kernel has but does not use by default.
_IN_T1 = {"ð": "dh", "Ð": "DH", "þ": "th", "Þ": "TH", "đ": "dj", "Đ": "DJ", "ŋ": "ng", "Ŋ": "NG"}
_T1 = r"{{\fontencoding{{T1}}\selectfont{}}}"
_SIGNS = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[*"},  # after a row's end, either would be read as its argument
    **{sign: f"${sign}$" for sign in "<>|"},
    **{sign: f"$\\{name}$" for sign, name in _MATH.items()},
    **{letter: f"{{\\{name}}}" for letter, name in _LATIN.items()},
    **{letter: _T1.format(f"\\{name}") for letter, name in _IN_T1.items()},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", '"': r"\texttt{\char34}"},
    **{"\u2013": "--", "\u2014": "---", "\u2212": "$-$", "\u2018": "`", "\u2019": "'", "“": "``", "”": "''"},
}
_ABOVE = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c", "`'^~=u.\"rHv", strict=True))
_BELOW = {"\u0323": "d", "\u0326": "textcommabelow", "\u0327": "c", "\u0328": "k", "\u0331": "b"}
_MATH_ACCENTS = {"\u0300": "grave", "\u0301": "acute", "\u0304": "bar", "\u0308": "ddot", "\u0342": "tilde"}
_LETTER_WITH_MARKS = re.compile(r".[\u0300-\u036f]*", re.DOTALL)


def to_latex(text: str) -> str:
    r"""Write Latin and Greek letters as commands, and any other character that has none as its code point.

    >>> to_latex("Gödel_\u03b1 中")
    'G\\"{o}del\\_$\\alpha$ {[}U+4E2D]'
    """
    return "".join(map(_character, _LETTER_WITH_MARKS.findall(unicodedata.normalize("NFC", text))))


def _character(given: str) -> str:
    if given in _SIGNS or given.isascii():
        return _SIGNS.get(given, given)
    plain = unicodedata.normalize("NFKD", given)
    base, marks = plain[0], plain[1:]
    raised = re.match(r"<su(per|b)>", unicodedata.decomposition(given[0]))
    if raised and plain.isalnum() and plain.isascii():
        return f"${'^' if raised[1] == 'per' else '_'}{{{plain}}}$"
    if base in _GREEK_LETTERS:
        letter = _GREEK_LETTERS[base]
        for mark in filter(_MATH_ACCENTS.__contains__, marks):
            letter = f"\\{_MATH_ACCENTS[mark]}{{{letter}}}"
        return f"${letter}$"
    if plain.isascii():  # such as a ligature, or a space that does not break
        return to_latex(plain)
    if base.isalpha() and (base.isascii() or base in _SIGNS) and all(map(unicodedata.combining, marks)):
        return _accented(base, marks)
    if letter_name := re.fullmatch(r"LATIN (SMALL|CAPITAL) LETTER (\w) WITH .*", unicodedata.name(base, "")):
        return letter_name[2].lower() if letter_name[1] == "SMALL" else letter_name[2]
    return f"{{[}}U+{ord(given[0]):04X}]"


def _accented(base: str, marks: str) -> str:
    """TeX puts one accent above a letter, and one below. Others, and those that it lacks, are left off."""
    above, below = (next((known[mark] for mark in marks if mark in known), None) for known in (_ABOVE, _BELOW))
    letter = f"\\{base}" if above and base in "ij" else _SIGNS.get(base, base)
    letter = f"\\{_LATIN[base]}" if base in _LATIN and (above or below) else letter
    for accent in filter(None, (above, below)):
        letter = f"\\{accent}{{{letter}}}"
    return _T1.format(letter) if below == "k" else letter
