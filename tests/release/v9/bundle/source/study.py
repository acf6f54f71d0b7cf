def numbers(n, rng):
    return {"numbers": rng.randint(1, 1000, n)}


def evaluate(instance, question, chosen):
    return int(instance["numbers"][chosen].sum()) * question.params / 8


def first(instance, question, **params):
    return list(range(sum(params.values())))


def named(instance, question, guarantee, rng, report, params):
    return [guarantee, rng, report + params]
