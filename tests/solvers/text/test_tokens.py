import unicodedata

import pytest

from solvers.distances.text import Corpus, tokenize_queries


def ids_in(corpus, query):
    return corpus.token_ids(tokenize_queries([query]).hashes).tolist()


def pattern(tokens):
    """Which tokens are equal."""
    numbers = {}
    return [numbers.setdefault(token, len(numbers)) for token in tokens]


@pytest.mark.parametrize(
    ("text", "tokens"),
    [
        ("Jaguar XK-8, snake_case", "jaguar xk 8 snake case"),
        ("Jaguar XK-8, snake_case é", "jaguar xk 8 snake case é"),
        ("ＡＢＣ ﬁn Straße cafe\u0301", "abc fin strasse café"),
        ("İSTANBUL istanbul ISPARTA ısparta", "istanbul istanbul isparta isparta"),
        ("हिन्दी भाषा। தமிழ்", "हिन्दी भाषा தமிழ்"),
        ("كِتَاب كتاب", "كتاب كتاب"),
        ("co\u00adoperate Aida™", "cooperate aida"),
        ("北京大学，猫", "北京 京大 大学 猫"),
        ("iPhone15を買う・ｶﾒﾗ", "iphone15 を買 買う カメ メラ"),
        ("แมวดำ", "แม มว วดํ ดํา"),
        ("love 🍕👍🏽 ❤️", "love 🍕 👍 ❤"),
        ("∑ → €", "∑ → €"),
        ("$ + 5", "5"),
        ("... — !?", ""),
        ("\ud800 ok \x00", "ok"),
        ("Tom &amp;amp; Jerry &amp;amp;iacute; &#233;t&#xE9;", "tom jerry í été"),
        ("AT&T ?a=1&copy=2", "at&t a 1 copy 2"),
        ("C++, C# and C; F#/.NET (C++17, C#9)", "c++ c# and c f# .net c++ 17 c# 9"),
        ("Python 3.11 or 11.3. Notepad++ R&D", "python 3.11 or 11.3 notepad++ r&d"),
        ("A* search, blood O- or O+, Disney+", "a* search blood o- or o+ disney+"),
        ("学习C++入门 Ｃ＃", "学习 c++ 入门 c#"),
        ("a+b page#top ...and end.Then pre- x-ray", "a b page top and end then pre x ray"),
        ('<em>Jag</em>uar <span class="hit">car</span>s', "jaguar cars"),
        ("&lt;b&gt;Jag&amp;lt;/b&amp;gt;uar", "jaguar"),
        ("<hlt1>北</hlt1>京", "北京"),
        ("one<br/>two<p>three</p>", "one two three"),
        ("a < b and c > d", "a b and c d"),
        ("a<b and c>d vector<int>", "a b and c d vector int"),
    ],
)
def test_tokens(text, tokens):
    corpus = Corpus([text])
    assert corpus.tokens.tolist() == pattern(tokens.split())
    alone = [ids_in(corpus, token) for token in tokens.split()]
    assert alone == [[token] for token in corpus.tokens]


@pytest.mark.parametrize(
    "piece",
    [
        "<a ",
        "<a b='",
        "<a b=c ",
        " b=c",
        "&",
        "amp;",
        "&#9",
        "9",
        "\ufdfa",
        "9.",
        "+",
        "a&",
        "\u0301\u0316",
        "\uff9e\u0301",
    ],
)
def test_long_repetitive_text_keeps_its_words(piece):
    corpus = Corpus(["first <a &" + piece * 100_000 + " last"])
    assert corpus.tokens[[0, -1]].tolist() == ids_in(corpus, "first last")


def test_names_that_differ_by_a_sign_are_different_tokens():
    names = "c c++ c# c- c* net .net at&t att 3.11 311 10² 102 か が 가 각 갂 z ż"
    assert Corpus([names]).tokens.tolist() == list(range(len(names.split())))


@pytest.mark.parametrize("text", ["Việt Nam", "한국어 검색", "ガイド", "ΐ İzmir", "क़िला"])
def test_every_unicode_form_has_the_same_tokens(text):
    corpus = Corpus([text])
    for form in ("NFC", "NFD", "NFKC", "NFKD"):
        assert ids_in(corpus, unicodedata.normalize(form, text)) == corpus.tokens.tolist()


def test_marks_may_come_in_any_order():
    assert Corpus(["ệ e\u0302\u0323 e\u0323\u0302 ê"]).tokens.tolist() == [0, 0, 0, 1]
