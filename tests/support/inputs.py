import pytest

from gravida import InputError
from gravida.inputs.layers import load_inputs
from gravida.spec.loading import load_spec


def loaded(*paths, **spec):
    return load_inputs(load_spec({"inputs": list(paths), **spec})[0])


def figures(*paths, location="Ethiopia", **spec):
    (inputs,) = loaded(*paths, locations=[location], **spec).locations.values()
    return inputs


def problems(*paths, **spec):
    with pytest.raises(InputError) as error:
        loaded(*paths, **spec)
    return error.value.problems


def table_file(folder, *lines, name="table.csv"):
    (folder / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return folder / name
