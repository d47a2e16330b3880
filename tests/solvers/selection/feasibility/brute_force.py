"""The rules of docs/rules.md, read literally and applied to every order of every set."""

from collections import Counter
from functools import cache
from itertools import combinations, permutations, product

from tests.solvers.selection.reference import Reference, distances_and_blanks


class Rules:
    """Whether a page keeps a request's rules. It needs no more than `fields` and `rules`."""

    def __init__(self, request):
        self.request, self.shown = request, list(request.get("shown", ()))
        self.pins = list(request.get("pinned", ()))
        self.slots = sorted((slot["position"], slot["id"]) for slot in request.get("slots", ()))
        self.fields = {"group": request.get("groups"), **request["fields"]}
        self.rules = [*_group_rules(request), *request["rules"]]
        self.values = cache(self._values)

    @property
    def fixed(self):
        return [*self.pins, *(item for _, item in self.slots)]

    def page(self, picks):
        page = [*self.pins, *picks]
        for position, item in self.slots:
            page.insert(position - 1, item)
        return page

    def picks(self, page):
        return [item for item in page if item not in self.fixed]

    def counted(self, rule, item):
        values = set() if item is None else self.values(rule["field"], item)
        return values & {repr(rule["value"])} if "value" in rule else values - {"False"}

    def count(self, rule, page):
        before = self.shown * rule.get("across_pages", False)
        return sum(bool(self.counted(rule, item)) for item in [*before, *page])

    def holds(self, rule, page):
        return self.count(rule, page) >= rule.get("min", 0) and not self.breakers(rule, page)

    def breakers(self, rule, page):
        """The items of the page that take a limit past its max. The shown ones may have done so."""
        before, found = self.shown * rule.get("across_pages", False), []
        for item in page:
            before.append(item)
            if "max_total" in rule and item is not None:
                column = self.fields[rule["field"]]
                total = sum(column[each] for each in before if each is not None)
                found += [item] * (column[item] > 0 and total > rule["max_total"])
            elif "max" in rule:
                seen = before[-rule["window"] :] if rule.get("window") else before
                counts = Counter(value for each in seen for value in self.counted(rule, each))
                found += [item for value in self.counted(rule, item) if counts[value] > rule["max"]]
        return found

    def _values(self, field, item):
        key, *path = field.split(".")
        sent = self.fields[key][item]
        for key in path:
            sent = (sent or {}).get(key)
        return {repr(value) for value in (sent if isinstance(sent, list) else [sent])} - {"None"}


class BruteForce(Rules):
    def __init__(self, request):
        super().__init__(request)
        self.reference = Reference(request)
        self.distances, self.blank = distances_and_blanks(request)
        self.free = sorted(set(range(len(self.blank))) - {*self.shown, *self.fixed})

    @property
    def wanted(self):
        return min(self.request["k"], len(self.free) + len(self.fixed))

    def pins_break_a_rule(self):
        full = self.page([None] * (self.request["k"] - len(self.fixed)))
        return any(self.breakers(rule, full) for rule in self.rules)

    def settle(self):
        """Drop slots, lower minimums and raise soft rules as needed. Returns how much of each."""
        slots, rules = len(self.slots), self.rules
        met = [_without(rule, "min") for rule in _soft_off(rules)]
        while self.fullest(met) is None:
            self.slots.pop()
        for index, rule in enumerate(rules):
            met[index]["min"] = rule.get("min", 0)
            while met[index]["min"] and self.fullest(met) is None:
                met[index]["min"] -= 1
        falls = [rule.get("min", 0) - now["min"] for rule, now in zip(rules, met, strict=True)]
        rules = [rule | {"min": now["min"]} for rule, now in zip(rules, met, strict=True)]
        length, most = self.fullest(met), self.wanted + len(self.shown)
        for rises in product(*(range(most + 1 if rule.get("soft") else 1) for rule in rules)):
            self.rules = [
                rule | {"max": rule["max"] + rise} if rise else rule
                for rule, rise in zip(rules, rises, strict=True)
            ]
            if next(self.pages(self.rules, length), None) is not None:
                return slots - len(self.slots), falls, rises
        raise AssertionError("with every soft rule off there is a page")

    def fullest(self, rules):
        for length in range(self.wanted, len(self.fixed) - 1, -1):
            if next(self.pages(rules, length), None) is not None:
                return length
        return None

    def best_pages(self):
        """One order of each set that competes to be the best page."""
        has_total = any("max_total" in rule for rule in self.rules)
        lengths = range(len(self.fixed), self.wanted + 1)
        for length in lengths if has_total else [self.fullest(self.rules)]:
            yield from self.pages(self.rules, length)

    def pages(self, rules, length):
        others = [_without(rule, "max") if rule.get("window") else rule for rule in rules]
        for picks in combinations(self.free, length - len(self.fixed)):
            if self.allows(self.page(picks), others):
                orders = map(self.page, permutations(picks))
                if (page := next((p for p in orders if self.allows(p, rules)), None)) is not None:
                    yield page

    def can_start(self, item, length):
        others, more = [other for other in self.free if other != item], length - len(self.fixed) - 1
        rests = permutations(others, more) if more >= 0 else ()
        return any(self.allows(self.page([item, *rest])) for rest in rests)

    def allows(self, page, rules=None):
        request, picks = self.request, self.picks(page)
        if any(request["scores"][item] < request.get("min_score", -1e300) for item in picks):
            return False
        if "duplicate_distance" in request:
            for item, other in product(picks, [*self.shown, *page]):
                if item != other and self.is_copy(item, other):
                    return False
        return all(self.holds(rule, page) for rule in (self.rules if rules is None else rules))

    def is_copy(self, item, other):
        is_close = self.distances[item, other] < self.request.get("duplicate_distance", 0)
        return is_close and not (self.blank[item] or self.blank[other])


def _group_rules(request):
    rules = []
    for group in sorted({*request.get("groups", ())}):
        low, high = request["group_limits"].get(group, (0, request["max_per_group"]))
        rules.append({"field": "group", "value": group, "min": low, "max": high})
    return rules


def _soft_off(rules):
    return [_without(rule, "max") if rule.get("soft") else rule for rule in rules]


def _without(rule, key):
    return {name: value for name, value in rule.items() if name != key}
