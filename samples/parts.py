"""Rows of the sample workbooks."""


def variable(name, distribution, unit=None, note=None, **numbers):
    return {"parameter": name, "unit": unit, "distribution": distribution, "Notes": note, **numbers}


def normal(name, unit, mean, std, note):
    return variable(name, "normal", unit, note, mean=mean, std=std)


def uniform(name, unit, low, high, note):
    return variable(name, "uniform", unit, note, min=low, max=high)


def triangular(name, unit, low, mode, high, note):
    return variable(name, "triangular", unit, note, min=low, mode=mode, max=high)


def setting(name, value, unit=None, **only_for):
    return {"parameter": name, "value": value, **({"unit": unit} if unit else {}), **only_for}


def table(name, unit, values, **only_for):
    return [setting(name, value, unit, span=span, **only_for) for span, value in values.items()]


def project(title, **more):
    return {"title": title, "revision": "A", **more}


def articulated(coaches, axle_load, **more):
    return {
        "train": "Articulated",
        "type": "articulated",
        "coaches": coaches,
        "coach_length": "D",
        "wheelbase": "d",
        "axle_load": axle_load,
        **more,
    }
