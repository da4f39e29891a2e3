import angeltruss as at


def probe(evaluate, space, rng):
    evaluate(space.upper, at.Detail.SLOPES, phase="start")
    evaluate(space.sample(rng, 4), generation=1, phase="sample")
