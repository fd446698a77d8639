import pytest

from gravida import InputError
from gravida.inputs.layers import load_inputs
from gravida.spec.loading import load_spec


def loaded(*paths, **spec):
    return load_inputs(load_spec({"inputs": list(paths), **spec})[0])


def figures(*paths, location="Ethiopia", **spec):
    return loaded(*paths, locations=[location], **spec).locations[location]


def problems(*paths, **spec):
    with pytest.raises(InputError) as error:
        loaded(*paths, **spec)
    return error.value.problems
