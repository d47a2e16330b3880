"""The rules of docs/rules.md, read literally and applied to every order of every set."""

from collections import Counter
from itertools import combinations, permutations, product

from tests.solvers.selection.reference import Reference, distances_and_blanks


class Statute:
    def __init__(self, request):
        self.request, self.reference = request, Reference(request)
        self.shown, self.pinned = self.reference.shown, self.reference.pinned
        self.distances, self.blank = distances_and_blanks(request)
        self.fields = {"group": request.get("groups"), **request["fields"]}
        self.free = sorted(set(range(len(self.blank))) - {*self.shown, *self.pinned})
        self.wanted = min(request["k"], len(self.free) + len(self.pinned))
        self.rules = request["rules"]

    def pins_break_a_rule(self):
        return not all(self._holds(rule, self.pinned) for rule in self.rules)

    def relax(self):
        """Raise the soft rules; return by how much."""
        hard = [rule for rule in self.rules if not rule.get("soft")]
        soft = [rule for rule in self.rules if rule.get("soft")]
        length = self.fullest(hard)
        for rises in product(range(self.wanted + len(self.shown) + 1), repeat=len(soft)):
            raised = [r | {"max": r["max"] + by} for r, by in zip(soft, rises, strict=True)]
            if next(self.pages(hard + raised, length), None) is not None:
                self.rules = hard + raised
                return rises
        raise AssertionError("with every soft rule off there is a page")

    def fullest(self, rules, minimums=True):
        for length in range(self.wanted, len(self.pinned) - 1, -1):
            if next(self.pages(rules, length, minimums), None) is not None:
                return length
        return None

    def best_pages(self):
        """One order of each set that competes to be the best page."""
        has_total = any("max_total" in rule for rule in self.rules)
        lengths = range(len(self.pinned), self.wanted + 1)
        for length in lengths if has_total else [self.fullest(self.rules)]:
            yield from self.pages(self.rules, length)

    def pages(self, rules, length, minimums=True):
        windows = [rule for rule in rules if rule.get("window")]
        others = [rule for rule in rules if not rule.get("window")]
        for picks in combinations(self.free, length - len(self.pinned)):
            if self.allows([*self.pinned, *picks], others, minimums):
                orders = ([*self.pinned, *order] for order in permutations(picks))
                spaced = (page for page in orders if all(self._holds(r, page) for r in windows))
                if (page := next(spaced, None)) is not None:
                    yield page

    def can_start(self, item, length):
        others = [other for other in self.free if other != item]
        rests = (
            permutations(others, length - len(self.pinned) - 1) if length > len(self.pinned) else ()
        )
        return any(self.allows([*self.pinned, item, *rest]) for rest in rests)

    def allows(self, page, rules=None, minimums=True):
        request, picks = self.request, page[len(self.pinned) :]
        if any(request["scores"][item] < request.get("min_score", -1e300) for item in picks):
            return False
        for item, other in product(picks, [*self.shown, *page]):
            is_close = self.distances[item, other] < request.get("duplicate_distance", 0)
            if is_close and item != other and not (self.blank[item] or self.blank[other]):
                return False
        if "groups" in request:
            counts = Counter(request["groups"][item] for item in page)
            for group in request["groups"]:
                low, high = request["group_limits"].get(group, (0, request["max_per_group"]))
                if not low * minimums <= counts[group] <= high:
                    return False
        return all(self._holds(rule, page) for rule in (self.rules if rules is None else rules))

    def _holds(self, rule, page):
        """No item of the page takes a limit past its most; the shown ones may have done so."""
        before, column = list(self.shown * rule["across_pages"]), self.fields[rule["field"]]
        for item in page:
            before.append(item)
            if "max_total" in rule:
                if column[item] and sum(column[each] for each in before) > rule["max_total"]:
                    return False
                continue
            seen = before[-rule["window"] :] if rule["window"] else before
            for value in _values(column[item]):
                if sum(value in _values(column[each]) for each in seen) > rule["max"]:
                    return False
        return True


def _values(sent):
    return {repr(value) for value in (sent if isinstance(sent, list) else [sent])} - {"None"}
